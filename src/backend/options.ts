/** The options that a backend is given, once they have been checked. */
import type { Tuning } from '../data/tuning.js';
import type { PlanOptions } from '../plan/techniques.js';

export interface Progress {
  readonly done: number;
  readonly total: number;
}

export interface QueryOptions extends PlanOptions {
  readonly signal?: AbortSignal;
  /** Called after each stage, with the number of operators that have their input. */
  readonly onProgress?: (progress: Progress) => void;
}

export interface ExplainOptions extends QueryOptions {
  /** Runs the query, and shows what was counted instead of what was estimated. */
  readonly analyze?: boolean;
  readonly format?: 'text' | 'json' | 'html';
}

export interface Settings {
  readonly workers: number;
  readonly memoryLimit: number;
  readonly tuning: Tuning;
}
