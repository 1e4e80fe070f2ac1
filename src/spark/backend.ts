/**
 * Runs queries on a Spark cluster. A Database that has a backend uses it so:
 *
 *   open        `await SparkBackend.open(options.spark)`, after importing this module on demand
 *   register    `(await backend.source(source, options)) ?? (await sources.open(source, options))`
 *   any query   `backend.begin(signal)` in place of a QueryRun: it has the same all, batches, checkSignal, metrics, end
 *   explain     `await backend.explain(query, signal)`, which is text
 *   close       `await backend.close()`, after aborting the signals of the running queries
 */
import type { RegisterOptions, Source } from '../formats/sources.js';
import type { Metrics } from '../metrics.js';
import type { Query } from '../plan/nodes.js';
import type { Batch } from '../storage/vector.js';
import type { SparkOptions } from './address.js';

export type { SparkOptions, SparkTls } from './address.js';

export interface SparkRun {
  all(query: Query): Promise<Batch[]>;
  /** Leaving the loop stops the query on the cluster. */
  batches(query: Query): AsyncGenerator<Batch, void>;
  checkSignal(): void;
  metrics(): Metrics;
  end(): void;
}

export declare class SparkBackend {
  /** Fails with 08001 if the cluster does not answer. */
  static open(options: string | SparkOptions): Promise<SparkBackend>;
  /** The table, if the cluster is to read it. Anything but Parquet is read here, and travels with the query. */
  source(source: unknown, options?: RegisterOptions): Promise<Source | undefined>;
  begin(signal: AbortSignal): SparkRun;
  explain(query: Query, signal: AbortSignal): Promise<string>;
  close(): Promise<void>;
}
