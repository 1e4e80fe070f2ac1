import { PGlite } from '@electric-sql/pglite';
import { serve } from './subprocess.js';

const TYPE_NAMES: Readonly<Record<number, string>> = {
  16: 'BOOLEAN',
  20: 'BIGINT',
  21: 'SMALLINT',
  23: 'INTEGER',
  25: 'TEXT',
  700: 'REAL',
  701: 'DOUBLE',
  1043: 'TEXT',
  1082: 'DATE',
  1114: 'TIMESTAMP',
  1186: 'INTERVAL',
  1700: 'DECIMAL',
};
const parsers = Object.fromEntries(Object.keys(TYPE_NAMES).map((oid) => [oid, (text: string) => text]));

const postgres = await PGlite.create();
const { rows: collations } = await postgres.query<{ bytewise: boolean }>(
  "SELECT 'B' < 'a' AND '～' < '😀' AS bytewise",
);
if (!collations[0].bytewise) throw new Error('PostgreSQL must use the C collation');
let loaded = '';

serve(async ({ setup, sql }) => {
  const script = setup.join(';');
  if (script !== loaded) {
    // Temporary tables leave no files or log records behind.
    await postgres.exec(`DISCARD TEMP; ${script.replaceAll('CREATE TABLE', 'CREATE TEMP TABLE')}`);
    loaded = script;
  }
  const [{ fields, rows }] = await postgres.exec(sql, { rowMode: 'array', parsers });
  return { types: fields.map(({ dataTypeID }) => TYPE_NAMES[dataTypeID]), rows: rows as unknown[][], rules: [] };
});
