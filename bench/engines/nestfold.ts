import { Database } from 'nestfold';
import { type Engine, type EngineSettings, type Files, quoteName } from './engine.js';

export async function open({ workers, memoryLimit, limitMs, options }: EngineSettings): Promise<Engine> {
  const db = await Database.open({ workers, memoryLimit });
  const attach = async (files: Files): Promise<void> => {
    await Promise.all(Object.entries(files).map(([name, path]) => db.register(name, path)));
  };
  return {
    attach,
    async load(files) {
      await attach(files);
      // A column is read whole when it is first used.
      for (const name of Object.keys(files)) await db.query(`SELECT * FROM ${quoteName(name)} LIMIT 1`);
    },
    async query(sql) {
      const signal = AbortSignal.timeout(limitMs);
      try {
        return (await db.query(sql, [], { ...options, signal })).toArrays();
      } catch (error) {
        if (!signal.aborted) throw error;
      }
    },
    plain: (value) => value,
    close: () => db.close(),
  };
}
