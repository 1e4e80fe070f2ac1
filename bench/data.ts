/** The folders of Parquet files that benchmarks read. Those made here are kept in .cache/bench. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { basename, join, resolve } from 'node:path';
import { generate } from '../dist/cli/demo/generate.js';
import { type Files, openEngine, quoteText } from './engines/engine.js';
import { projectPath } from './workload.js';

const HOUR_MS = 3_600_000;

export function filesIn(folder: string, extension = '.parquet'): Files {
  const names = readdirSync(folder).filter((name) => name.endsWith(extension));
  if (names.length === 0) throw new Error(`${folder} has no ${extension} files`);
  return Object.fromEntries(names.map((name) => [basename(name, extension), resolve(folder, name)]));
}

export async function generatedData(scale: number): Promise<Files> {
  const generator = ['tables', 'words', 'random'].map((name) => readFileSync(projectPath(`dist/cli/demo/${name}.js`)));
  const folder = await cached(`scale-${scale}`, generator.join(), async (into) => {
    for (const { name, path, types } of await generate(into, scale)) {
      const columns = Object.entries(types).map(([column, type]) => `${column}: '${type}'`);
      await copy(`FROM read_csv(${quoteText(path)}, columns = {${columns}})`, join(into, `${name}.parquet`));
      rmSync(path);
    }
  });
  return filesIn(folder);
}

/** The tables of a folder of bench/workloads. */
export async function workloadData(name: string, scale: number): Promise<Files> {
  const sources = ['dice.sql', `${name}/tables.sql`].map((file) =>
    readFileSync(projectPath(`bench/workloads/${file}`), 'utf8'),
  );
  const script = [`CREATE MACRO scaled(n) AS ceil(n * ${scale})::BIGINT;`, ...sources].join('\n');
  const folder = await cached(`${name}-${scale}`, script, async (into) => {
    const tables = [...script.matchAll(/^CREATE TABLE (\w+)/gm)].map(([, table]) => table);
    await inDuckDb(
      script + tables.map((table) => `COPY ${table} TO ${quoteText(join(into, `${table}.parquet`))};`).join(''),
    );
  });
  return filesIn(folder);
}

/** The same rows, in an order that no engine can exploit. */
export function shuffled(files: Files): Promise<Files> {
  return derived('shuffled', files, '.parquet', (table) => `FROM ${table} t ORDER BY hash(t)`);
}

/** Half of all line items are for one part. */
export async function skewed(files: Files): Promise<Files> {
  const part = 'CASE WHEN hash(l_orderkey, l_linenumber) % 2 = 0 THEN 1 ELSE l_partkey END AS l_partkey';
  const select = (table: string): string => `SELECT * REPLACE (${part}) FROM ${table}`;
  return { ...files, ...(await derived('skewed', { lineitem: files.lineitem }, '.parquet', select)) };
}

export function asCsv(files: Files): Promise<Files> {
  return derived('csv', files, '.csv', (table) => `FROM ${table}`);
}

/** Two tables of 100 rows, on which only fixed costs show. */
export async function smallData(): Promise<Files> {
  const tables = {
    shop: 'SELECT i AS id, i % 4 AS target FROM range(100) r(i)',
    sale: 'SELECT i AS id, i * i % 60 AS shop_id, i * 37 % 100 AS amount FROM range(100) r(i)',
  };
  const folder = await cached('small', JSON.stringify(tables), async (into) => {
    for (const [name, select] of Object.entries(tables)) await copy(select, join(into, `${name}.parquet`));
  });
  return filesIn(folder);
}

async function derived(name: string, files: Files, extension: string, select: (table: string) => string) {
  const origin = Object.values(files).map((path) => [path, statSync(path).mtimeMs, select('')]);
  const folder = await cached(name, origin.join(), async (into) => {
    for (const [table, path] of Object.entries(files))
      await copy(select(quoteText(path)), join(into, table + extension));
  });
  return filesIn(folder, extension);
}

/** A folder that is made once for each `origin`, and appears only when it is whole. */
async function cached(name: string, origin: string, fill: (folder: string) => Promise<void>): Promise<string> {
  const folder = projectPath(`.cache/bench/${name}-${createHash('sha1').update(origin).digest('hex').slice(0, 8)}`);
  if (existsSync(folder)) return folder;
  console.error(`Making ${folder}, once`);
  const partial = `${folder}.${process.pid}`;
  mkdirSync(partial, { recursive: true });
  try {
    await fill(partial);
    renameSync(partial, folder);
  } finally {
    rmSync(partial, { recursive: true, force: true });
  }
  return folder;
}

function copy(select: string, path: string): Promise<void> {
  return inDuckDb(`COPY (${select}) TO ${quoteText(path)}`);
}

async function inDuckDb(script: string): Promise<void> {
  const duckdb = await openEngine('duckdb', { workers: availableParallelism(), limitMs: HOUR_MS });
  await duckdb.query(script);
  await duckdb.close();
}
