import { DuckDBInstance, DuckDBTimestampValue } from '@duckdb/node-api';
import { type Engine, type EngineSettings, type Files, LIKE_POSTGRES, quoteName, quoteText } from './engine.js';

export async function open({ workers, limitMs }: EngineSettings): Promise<Engine> {
  const instance = await DuckDBInstance.create(':memory:', {
    threads: String(workers),
    autoinstall_known_extensions: 'false',
  });
  const connection = await instance.connect();
  await connection.run(LIKE_POSTGRES);
  const create = async (kind: 'VIEW' | 'TABLE', files: Files): Promise<void> => {
    for (const [name, path] of Object.entries(files)) {
      await connection.run(`CREATE ${kind} ${quoteName(name)} AS FROM ${quoteText(path)}`);
    }
  };
  return {
    attach: (files) => create('VIEW', files),
    load: (files) => create('TABLE', files),
    async query(sql) {
      let isLate = false;
      const timer = setTimeout(() => {
        isLate = true;
        connection.interrupt();
      }, limitMs);
      try {
        const rows = (await connection.runAndReadAll(sql)).getRows();
        return isLate ? undefined : rows;
      } catch (error) {
        if (!isLate) throw error;
      } finally {
        clearTimeout(timer);
      }
    },
    plain(value) {
      if (value instanceof DuckDBTimestampValue) return new Date(Number(value.micros / 1000n));
      return typeof value === 'object' && value !== null ? String(value) : value;
    },
    async close() {
      connection.closeSync();
      instance.closeSync();
    },
  };
}
