/** Runs a database's queries on a Spark cluster: they are bound and unnested here, and sent as flat SQL. */
import { QueryError } from '../errors.js';
import { TEXT } from '../expressions/types.js';
import { SPARK } from '../flatten/dialects/spark.js';
import { checkOptions, type RegisterOptions } from '../formats/options.js';
import type { Query } from '../plan/nodes.js';
import type { Source } from '../storage/catalog.js';
import { Loaders } from '../storage/loading/loaders.js';
import type { Field } from '../storage/table.js';
import { valueReader } from '../storage/values.js';
import { addressOf, type SparkOptions } from './address.js';
import { Connection } from './connection.js';
import { SparkRun } from './run.js';
import { ClusterTable, clusterPath } from './tables.js';

export type { SparkRun };

export class SparkBackend {
  readonly #loaders = new Loaders(1);
  readonly #closing = new AbortController();
  #viewsMade = 0;

  private constructor(private readonly connection: Connection) {}

  /** Fails with 08001 if the cluster does not answer. */
  static async open(options: string | SparkOptions): Promise<SparkBackend> {
    return new SparkBackend(await Connection.open(addressOf(options)));
  }

  /** The table, if the cluster is to read it. Anything but Parquet is for the caller to read, and travels with a query. */
  async source(source: unknown, options: RegisterOptions = {}): Promise<Source | undefined> {
    checkOptions(options);
    const path = clusterPath(source, options);
    if (path === undefined) return undefined;
    const view = `nestfold_${++this.#viewsMade}`;
    // The view is made afresh for each query, which so sees the files as they then are.
    const snapshot = async (): Promise<ClusterTable> => {
      await this.#fieldsOf(
        `CREATE OR REPLACE TEMPORARY VIEW ${view} USING parquet OPTIONS (path ${SPARK.quoteText(path)})`,
      );
      return new ClusterTable(view, await this.#fieldsOf(`SELECT * FROM ${view} LIMIT 0`));
    };
    await snapshot();
    return { snapshot, release: () => void this.#fieldsOf(`DROP VIEW IF EXISTS ${view}`).catch(() => {}) };
  }

  begin(signal: AbortSignal): SparkRun {
    return new SparkRun(this.connection, this.#loaders, signal);
  }

  /** The SQL that Spark gets, and its plan for it. */
  async explain(query: Query, signal: AbortSignal): Promise<string> {
    const run = this.begin(signal);
    const parts = [await run.sqlOf(query)];
    for await (const { vectors } of run.batchesOf(`EXPLAIN ${parts[0]}`))
      parts.push(String(valueReader(vectors[0], TEXT)(0)));
    return parts.join('\n\n');
  }

  async close(): Promise<void> {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort(new QueryError('57P01', 'the database was closed'));
    await Promise.all([this.connection.close(), this.#loaders.close()]);
  }

  async #fieldsOf(sql: string): Promise<readonly Field[]> {
    let fields: readonly Field[] = [];
    for await (const table of this.begin(this.#closing.signal).tablesOf(sql)) fields = table.fields;
    return fields;
  }
}
