import { afterAll, beforeAll } from 'vitest';
import { Database } from '../../../src/index.js';

const TABLES = `
  CREATE TABLE shop (id int PRIMARY KEY, city text, size int);
  INSERT INTO shop VALUES (1, 'Oslo', 10), (2, 'Oslo', 20), (3, 'Lima', 20), (4, NULL, NULL);
  CREATE TABLE sale (shop int, qty int, price decimal(6, 2), day date, wait interval);
  INSERT INTO sale VALUES
    (1, 1, 2.50, '2024-01-01', '1 day'), (1, 2, 4.00, '2024-01-03', '24 hours'), (2, 7, NULL, '2024-02-01', NULL),
    (3, NULL, 1.25, NULL, '1 month'), (3, 5, 9.99, '2024-01-04', '2 days'), (NULL, 3, 0.10, '2025-03-01', '3 days');
  CREATE VIEW oslo AS SELECT id FROM shop WHERE city = 'Oslo'`;

/** The frozen plans read these tables, so they must stay as they are. */
export function withShops(): () => Database {
  let db: Database;
  beforeAll(async () => {
    db = await Database.open({ workers: 2 });
    await db.query(TABLES);
  });
  afterAll(() => db.close());
  return () => db;
}

export function throughJson(plan: unknown) {
  return JSON.parse(JSON.stringify(plan));
}
