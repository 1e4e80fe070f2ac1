import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, expect } from 'vitest';
import { Database, type QueryOptions } from '../../../src/index.js';

/** NULL keys, duplicate rows, shops without sales, sales without a shop, and an empty table. */
const TABLES = `
  CREATE TABLE shop (id int, city text, size int);
  INSERT INTO shop VALUES (1, 'Oslo', 2), (2, 'Oslo', 0), (2, 'Oslo', 0), (3, 'Lima', 1), (4, NULL, NULL),
    (5, 'Pune', 0), (6, 'Lima', 3), (NULL, 'Pune', 1);
  CREATE TABLE sale (shop int, item int, qty int, town text);
  INSERT INTO sale VALUES (1, 10, 1, 'Oslo'), (1, 11, 2, 'Oslo'), (1, 11, 2, 'Oslo'), (1, 12, 6, 'Lima'),
    (2, 10, 7, 'Oslo'), (3, 10, NULL, 'Lima'), (3, 11, 5, NULL), (3, NULL, 4, 'Lima'), (6, 12, NULL, 'Pune'),
    (NULL, 12, 3, 'Pune'), (9, 13, 1, 'Rome');
  CREATE TABLE item (id int, weight int);
  INSERT INTO item VALUES (10, 1), (11, 5), (11, 5), (12, NULL);
  CREATE TABLE nothing (id int);
`;

const lines = (rows: unknown[][]) =>
  rows
    .map((row) =>
      row.map((value) => (/^-?[\d.]+$/.test(`${value}`) ? Number(value).toPrecision(10) : `${value}`)).join(),
    )
    .sort();

/** The same tables here, on three workers with tiny pages, and in PostgreSQL. */
export function withTables() {
  let db: Database;
  let postgres: PGlite;
  beforeAll(async () => {
    db = await Database.open({ workers: 3, tuning: { pageRows: 3, rowsPerWorker: 2 } });
    postgres = await PGlite.create();
    await Promise.all([db.query(TABLES), postgres.exec(TABLES)]);
  }, 120_000);
  afterAll(() => Promise.all([db.close(), postgres.close()]));

  const inPostgres = async (sql: string) =>
    lines((await postgres.query<unknown[]>(sql, [], { rowMode: 'array' })).rows);
  return {
    database: () => db,
    inPostgres,
    /** Checks the answer, and gives the techniques that shaped the plan. */
    async rulesOf(sql: string, options: QueryOptions = {}) {
      const result = await db.query(sql, [], options);
      expect(lines(result.toArrays())).toEqual(await inPostgres(sql));
      return result.metrics.rules;
    },
  };
}
