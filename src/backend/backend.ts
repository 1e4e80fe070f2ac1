/** What `Database` needs of whatever runs its queries: the worker threads of this process, or a cluster. */

import type { Metrics } from '../data/metrics.js';
import type { Batch } from '../data/vector.js';
import type { RegisterOptions } from '../formats/options.js';
import type { Registered } from '../formats/sources.js';
import type { Query } from '../plan/nodes.js';
import type { TableSource } from '../storage/table.js';
import type { ExplainOptions, QueryOptions } from './options.js';

export interface Backend {
  /** Makes a path, a glob, an Arrow table or an array of objects a table. */
  open(source: Registered, options: RegisterOptions): Promise<TableSource>;
  /** Raises 0A000 if it cannot call JavaScript functions. */
  requireUserFunctions(): void;
  begin(options: QueryOptions, signal: AbortSignal): Run;
  close(): Promise<void>;
}

/** One call of `query`, `stream` or `explain`, which may hold several queries. */
export interface Run {
  /** With `isStreamed`, batches may come before the query has ended, and leaving the loop stops it. */
  batches(query: Query, isStreamed: boolean): AsyncGenerator<Batch, void>;
  explain(query: Query, sql: string, options: ExplainOptions): Promise<string>;
  /** Ends the measurement. */
  metrics(): Metrics;
  end(): void;
}

export async function allBatches(run: Run, query: Query): Promise<Batch[]> {
  const batches: Batch[] = [];
  for await (const batch of run.batches(query, false)) batches.push(batch);
  return batches;
}
