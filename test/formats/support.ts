import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect } from 'vitest';
import { Result } from '../../src/api/result.js';
import { QueryError } from '../../src/data/errors.js';
import type { Metrics } from '../../src/data/metrics.js';
import { vectorOf } from '../../src/data/values.js';
import { entryCount } from '../../src/data/vector.js';
import { Sources } from '../../src/formats/sources.js';
import { checkedValues } from '../storage/invariants.js';

/** `FUZZ_RUNS` makes the search longer. */
export const FUZZ = { seed: 1, numRuns: Number(process.env.FUZZ_RUNS ?? 60) };
export const folder = mkdtempSync(join(tmpdir(), 'nestfold-formats-'));
export const sources = new Sources({ threads: 2 });

afterAll(async () => {
  await sources.close();
  rmSync(folder, { recursive: true });
});

const NO_METRICS = {} as Metrics;
let made = 0;

export function newPath(extension) {
  return join(folder, `file${made++}.${extension}`);
}

export function fileOf(extension, contents) {
  const path = newPath(extension);
  writeFileSync(path, contents);
  return path;
}

export async function tableOf(source, options = {}) {
  return (await sources.open(source, options)).snapshot();
}

/** The supported columns, with their statistics checked. */
export async function loadAll(table) {
  const positions = table.fields.flatMap(({ type }, position) => (type.kind === 'unknown' ? [] : [position]));
  const fields = positions.map((position) => table.fields[position]);
  const vectors = await table.load(positions);
  for (const [i, vector] of vectors.entries()) checkedValues(vector, fields[i].type, table.rowCount);
  return new Result(fields, [{ rows: table.rowCount, vectors }], NO_METRICS);
}

export async function read(source, options = {}) {
  const result = await loadAll(await tableOf(source, options));
  return { columns: result.columns.map(({ name, type }) => `${name} ${type}`), rows: result.toArrays() };
}

/** `columns` maps a name to a type and the engine's values. */
export function resultOf(columns: Record<string, [type: object, values: unknown[]]>) {
  const entries: [string, [never, never[]]][] = Object.entries(columns) as never;
  const fields = entries.map(([name, [type]]) => ({ name, type }));
  const vectors = entries.map(([, [type, values]]) => vectorOf(values, type));
  return new Result(fields, [{ rows: entries[0][1][1].length, vectors }], NO_METRICS);
}

export async function failureOf(work) {
  const error = await work.then(
    () => undefined,
    (thrown) => thrown,
  );
  expect(error).toBeInstanceOf(QueryError);
  return `${error.code} ${error.message.replaceAll(folder, '')} ${error.hint ?? ''}`;
}

/** Damaged input gives sound columns or an error that blames the input. */
export async function expectSoundOrRefused(path) {
  try {
    const table = await tableOf(path);
    const positions = table.fields.flatMap(({ type }, position) => (type.kind === 'unknown' ? [] : [position]));
    for (const { values, longs, text, statistics } of await table.load(positions)) {
      expect(values?.length ?? entryCount(longs ?? text)).toBe(table.rowCount);
      expect(statistics.nullCount).toBeLessThanOrEqual(table.rowCount);
    }
  } catch (error) {
    if (!(error instanceof QueryError) || error.code === 'XX000') throw error;
  }
}

export function withDamage(bytes, edits: [place: number, byte: number][]) {
  const copy = Buffer.from(bytes);
  for (const [place, byte] of edits) copy[place % copy.length] = byte;
  return copy;
}
