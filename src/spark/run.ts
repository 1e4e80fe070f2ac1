/** One query on the cluster, from its plan to batches in the engine's own layout. */

import type { Run } from '../backend/backend.js';
import type { ExplainOptions } from '../backend/options.js';
import { QueryError } from '../data/errors.js';
import type { Metrics } from '../data/metrics.js';
import { noTraffic } from '../data/metrics.js';
import { TEXT } from '../data/types.js';
import { valueReader } from '../data/values.js';
import type { Batch } from '../data/vector.js';
import { arrowReader, importTable, type RawTable } from '../formats/arrow/import.js';
import { arrow } from '../formats/arrow/library.js';
import type { Query, Scan } from '../plan/nodes.js';
import { flattenQuery } from '../planner/flatten/index.js';
import { prune } from '../planner/optimizer/prune.js';
import { columnSource } from '../storage/column-source.js';
import type { Loaders } from '../storage/loading/loaders.js';
import type { Connection } from './connection.js';
import { arrowIn, shuffledIn } from './messages.js';
import { type ClusterTable, withLocalRows } from './tables.js';

export class SparkRun implements Run {
  readonly #startedAt = performance.now();
  readonly #shuffled = noTraffic();
  #planMs = 0;

  constructor(
    private readonly connection: Connection,
    private readonly loaders: Loaders,
    private readonly signal: AbortSignal,
  ) {}

  /** The SQL that Spark gets, and its plan for it. */
  async explain(query: Query, _: string, { analyze, format = 'text' }: ExplainOptions): Promise<string> {
    if (analyze || format !== 'text')
      throw new QueryError('0A000', 'on Spark, explain gives only the text of the plan, without analyze');
    const parts = [await this.sqlOf(query)];
    for await (const { vectors } of this.batchesOf(`EXPLAIN ${parts[0]}`))
      parts.push(String(valueReader(vectors[0], TEXT)(0)));
    return parts.join('\n\n');
  }
  async *batches(query: Query): AsyncGenerator<Batch, void> {
    yield* this.batchesOf(await this.sqlOf(query));
  }

  async sqlOf({ plan, outputs }: Query): Promise<string> {
    const columns = outputs.map(({ column }) => column);
    const sent = await withLocalRows(prune(plan, columns), this.signal);
    const relationOf = ({ table }: Scan): string => (table as ClusterTable).view;
    // The result takes its names from the query, so Spark need not be able to spell them.
    const numbered = columns.map((column, at) => ({ name: `column${at + 1}`, column }));
    const sql = flattenQuery({ plan: sent, outputs: numbered }, 'spark', { relationOf, castsOutputs: true });
    this.#planMs = performance.now() - this.#startedAt;
    return sql;
  }

  async *batchesOf(sql: string): AsyncGenerator<Batch, void> {
    for await (const table of this.tablesOf(sql)) {
      const { rowCount: rows, fields, read } = columnSource(arrowReader('the result', table), this.loaders);
      if (rows > 0) yield { rows, vectors: await Promise.all(read([...fields.keys()], this.signal)) };
    }
  }

  /** At least one, which shows the columns even of an empty result. */
  async *tablesOf(sql: string): AsyncGenerator<RawTable, void> {
    for await (const response of this.connection.execute(sql, this.signal)) {
      const shuffled = shuffledIn(response);
      for (const counter of ['rows', 'bytes', 'messages'] as const) this.#shuffled[counter] += shuffled[counter];
      const bytes = arrowIn(response);
      if (bytes) yield importTable(arrow().tableFromIPC(bytes));
    }
  }

  /** The exchange is what Spark shuffled. What else happens on the cluster is not counted. */
  metrics(): Metrics {
    return {
      wallMs: performance.now() - this.#startedAt,
      planMs: this.#planMs,
      cpuMs: 0,
      peakBytes: 0,
      spilledBytes: 0,
      rules: [],
      exchange: { ...this.#shuffled },
      coordinator: noTraffic(),
      arcs: [],
      operators: [],
      workers: [],
    };
  }

  /** Each statement has cleaned up after itself. */
  end(): void {}
}
