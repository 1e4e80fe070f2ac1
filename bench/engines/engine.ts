import type { PlanOptions } from '../../dist/plan/techniques.js';

export type Rows = readonly (readonly unknown[])[];

/** The path of each table's file, by the table's name. */
export type Files = Readonly<Record<string, string>>;

export interface EngineSettings {
  readonly workers: number;
  /** For one query. */
  readonly limitMs: number;
  /** These two concern nestfold alone. */
  readonly options?: PlanOptions;
  readonly memoryLimit?: string;
}

export interface Engine {
  /** Makes the files tables, reading no more than it must. */
  attach(files: Files): Promise<void>;
  /** Makes the files tables, with every column in memory. */
  load(files: Files): Promise<void>;
  /** From SQL text to rows in hand. It gives `undefined` at the time limit. */
  query(sql: string): Promise<Rows | undefined>;
  /** One of its values as `toArrays()` would give it. */
  plain(value: unknown): unknown;
  close(): Promise<void>;
}

export type EngineName = 'nestfold' | 'duckdb' | 'duckdb-wasm';

/** So that one SQL text means the same on both sides. */
export const LIKE_POSTGRES = "SET integer_division = true; SET default_null_order = 'nulls_last_on_asc_first_on_desc'";

/** Imports only the one engine, as some modes time or weigh a whole process. */
export async function openEngine(name: EngineName, settings: EngineSettings): Promise<Engine> {
  return (await import(`./${name}.js`)).open(settings);
}

export const quoteName = (name: string): string => `"${name.replaceAll('"', '""')}"`;
export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
