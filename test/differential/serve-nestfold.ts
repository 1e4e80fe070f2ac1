import { Database } from '../../dist/index.js';
import { serve } from './subprocess.js';

let db: Database | undefined;
let opened = '';
let loaded = '';

serve(async ({ open, setup, sql, options }) => {
  if (!db || JSON.stringify(open) !== opened) {
    await db?.close();
    db = await Database.open(open);
    [opened, loaded] = [JSON.stringify(open), ''];
  }
  const script = setup.join(';');
  if (script !== loaded) {
    loaded = '';
    for (const { name } of await db.tables()) await db.query(`DROP TABLE ${name}`);
    for (const statement of setup) await db.query(statement);
    loaded = script;
  }
  const result = await db.query(sql, [], options);
  return { types: result.columns.map(({ type }) => type), rows: result.toArrays(), rules: result.metrics.rules };
});
