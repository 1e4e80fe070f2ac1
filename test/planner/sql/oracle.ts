import { PGlite, types } from '@electric-sql/pglite';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Database, type DatabaseOptions } from '../../../src/index.js';

const TABLES = `
  CREATE TABLE shop (id int PRIMARY KEY, city text, size int);
  INSERT INTO shop VALUES (1, 'Oslo', 10), (2, 'Oslo', 20), (3, 'Lima', 20), (4, NULL, NULL), (5, 'Pune', 0);
  CREATE TABLE sale (shop int, qty int, price decimal(6, 2), day date);
  INSERT INTO sale VALUES
    (1, 1, 2.50, '2024-01-01'), (1, 2, 4.00, '2024-01-03'), (1, 2, 4.00, '2024-01-03'), (2, 7, NULL, '2024-02-01'),
    (3, NULL, 1.25, NULL), (3, 5, 9.99, '2024-01-04'), (NULL, 3, 0.10, '2024-03-01'), (9, 1, 7.00, '2024-01-02');
  CREATE TABLE nothing (id int, note text);
  CREATE TABLE pause (id int, span interval);
  INSERT INTO pause VALUES (1, '1 day'), (2, '24 hours'), (3, '1 month'), (4, '29 days'), (5, NULL);
`;

const AS_TEXT = { [types.DATE]: (text: string) => text };

function plain(value: unknown): unknown {
  const isNumber = typeof value === 'number' || typeof value === 'bigint' || /^-?\d+(\.\d+)?$/.test(String(value));
  return isNumber ? Number(Number(value).toPrecision(12)) + 0 : value;
}

/** The rows are in their order only if the query ends in an ORDER BY of its own. */
function comparable(sql: string, names: string[], rows: unknown[][]) {
  const lines = rows.map((row) => JSON.stringify(row.map(plain)));
  return { names, rows: /ORDER BY[^)]*$/.test(sql) ? lines : lines.sort() };
}

/** Opens the same small tables here and in PostgreSQL. A list has a query on each line; a deeper indent continues one. */
export function besidePostgres(options: DatabaseOptions = {}) {
  let db: Database;
  let postgres: PGlite;
  beforeAll(async () => {
    [db, postgres] = await Promise.all([Database.open({ workers: 2, ...options }), PGlite.create()]);
    await Promise.all([db.query(TABLES), postgres.exec(TABLES)]);
  }, 120_000);
  afterAll(() => Promise.all([db.close(), postgres.close()]));

  const linesOf = (list: string) => list.trim().split(/\n {4}(?! )/);
  return {
    answersAlike(list: string) {
      test.each(linesOf(list))('%s', async (sql) => {
        const { fields, rows } = await postgres.query<unknown[]>(sql, [], { rowMode: 'array', parsers: AS_TEXT });
        const result = await db.query(sql);
        const [ours, theirs] = [result.columns, fields].map((columns) => columns.map(({ name }) => name));
        expect(comparable(sql, ours, result.toArrays())).toEqual(comparable(sql, theirs, rows));
      });
    },
    failsAlike(list: string) {
      test.each(linesOf(list))('%s', async (sql) => {
        const { code } = await postgres.query(sql).then(
          () => ({ code: 'none' }),
          (error) => error,
        );
        await expect(db.query(sql)).rejects.toMatchObject({ code });
      });
    },
  };
}
