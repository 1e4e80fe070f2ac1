import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mentions } from '../dist/cli/mentions.js';
import type { Files, Rows } from './engines/engine.js';

export interface Query {
  readonly name: string;
  readonly sql: string;
  /** A known answer, which overrules the peer's. */
  readonly expected?: Rows;
}

export interface Selection {
  readonly queries?: string;
  /** A JSON file with the rows of each query under its name. */
  readonly answers?: string;
  /** Beginnings of names. */
  readonly only?: readonly string[];
  readonly skip?: readonly string[];
}

export function projectPath(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export function readQueries({ queries = projectPath('bench/queries'), answers, only, skip }: Selection): Query[] {
  const known: Record<string, Rows> = answers ? JSON.parse(readFileSync(answers, 'utf8')) : {};
  const names = readdirSync(queries)
    .filter((file) => file.endsWith('.sql'))
    .map((file) => basename(file, '.sql'))
    .filter((name) => only?.some((start) => name.startsWith(start)) ?? true)
    .filter((name) => !skip?.some((start) => name.startsWith(start)));
  if (names.length === 0) throw new Error(`no query of ${queries} is selected`);
  return names
    .sort()
    .map((name) => ({ name, sql: readFileSync(join(queries, `${name}.sql`), 'utf8'), expected: known[name] }));
}

/** Leaves out the tables that no query names, which saves loading them. */
export function filesFor(queries: readonly Query[], files: Files): Files {
  return Object.fromEntries(Object.entries(files).filter(([name]) => queries.some(({ sql }) => mentions(sql, name))));
}
