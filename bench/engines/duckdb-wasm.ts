/** DuckDB compiled to WebAssembly, on the calling thread. It is no dependency: `npm install --no-save @duckdb/duckdb-wasm`. */
import { createRequire } from 'node:module';
import type * as Arrow from 'apache-arrow';
import { Database } from 'nestfold';
import { type Engine, type Files, LIKE_POSTGRES, quoteName } from './engine.js';

const require = createRequire(import.meta.url);
// The same copy of the library that made nestfold's batches.
const { Table, tableToIPC }: typeof Arrow = require('apache-arrow');
const DAY_MS = 86_400_000;

interface Field {
  readonly type: { readonly scale?: number; toString(): string };
}

function plainValue(value: unknown, { type }: Field): unknown {
  if (value === null) return null;
  if (type.scale !== undefined) return Number(String(value)) / 10 ** type.scale;
  return String(type).startsWith('Date')
    ? new Date(Math.round(Number(value) / DAY_MS) * DAY_MS).toISOString().slice(0, 10)
    : value;
}

export async function open(): Promise<Engine> {
  const duckdb = require('@duckdb/duckdb-wasm/dist/duckdb-node-blocking.cjs');
  const bundle = { mainModule: require.resolve('@duckdb/duckdb-wasm/dist/duckdb-eh.wasm') };
  const instance = await duckdb.createDuckDB({ mvp: bundle, eh: bundle }, new duckdb.VoidLogger(), duckdb.NODE_RUNTIME);
  await instance.instantiate();
  const connection = instance.connect();
  connection.query(LIKE_POSTGRES);

  // Its Parquet reader is an extension that it would download, so the tables go in as Arrow.
  async function load(files: Files): Promise<void> {
    const reader = await Database.open();
    for (const [name, path] of Object.entries(files)) {
      await reader.register(name, path);
      let create = true;
      for await (const batch of reader.stream(`SELECT * FROM ${quoteName(name)}`)) {
        connection.insertArrowFromIPCStream(tableToIPC(new Table(batch)), { name, create });
        create = false;
      }
    }
    await reader.close();
  }
  return {
    attach: load,
    load,
    async query(sql) {
      const table = connection.query(sql);
      const columns: Field[] = table.schema.fields;
      return Array.from({ length: table.numRows }, (_, row) =>
        columns.map((field, at) => plainValue(table.getChildAt(at).get(row), field)),
      );
    },
    plain: (value) => value,
    close: async () => connection.close(),
  };
}
