/** Runs a database's queries on a Spark cluster: they are bound and unnested here, and sent as flat SQL. */

import type { Backend } from '../backend/backend.js';
import type { QueryOptions, Settings } from '../backend/options.js';
import { QueryError } from '../data/errors.js';
import { FILE_TASKS } from '../formats/loader.js';
import { checkOptions, type RegisterOptions } from '../formats/options.js';
import type { Registered } from '../formats/sources.js';
import { Sources } from '../formats/sources.js';
import { SPARK } from '../planner/flatten/dialects/spark.js';
import { Loaders } from '../storage/loading/loaders.js';
import type { Field, TableSource } from '../storage/table.js';
import { addressOf, type SparkOptions } from './address.js';
import { Connection } from './connection.js';
import { SparkRun } from './run.js';
import { ClusterTable, clusterPath } from './tables.js';

export class SparkBackend implements Backend {
  readonly #loaders = new Loaders(1, FILE_TASKS);
  readonly #closing = new AbortController();
  #viewsMade = 0;

  private constructor(
    private readonly connection: Connection,
    private readonly sources: Sources,
  ) {}

  /** Fails with 08001 if the cluster does not answer. */
  static async connect(options: string | SparkOptions, { workers }: Settings): Promise<SparkBackend> {
    return new SparkBackend(await Connection.open(addressOf(options)), new Sources({ threads: workers }));
  }

  /** The cluster reads Parquet itself. Anything else is read here, and travels with a query. */
  async open(source: Registered, options: RegisterOptions): Promise<TableSource> {
    checkOptions(options);
    const path = clusterPath(source, options);
    if (path === undefined) return this.sources.open(source, options);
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

  requireUserFunctions(): void {
    throw new QueryError('0A000', 'Spark cannot run a JavaScript function');
  }

  begin(_: QueryOptions, signal: AbortSignal): SparkRun {
    return new SparkRun(this.connection, this.#loaders, signal);
  }

  async close(): Promise<void> {
    if (this.#closing.signal.aborted) return;
    this.#closing.abort(new QueryError('57P01', 'the database was closed'));
    await Promise.all([this.connection.close(), this.#loaders.close(), this.sources.close()]);
  }

  async #fieldsOf(sql: string): Promise<readonly Field[]> {
    let fields: readonly Field[] = [];
    for await (const table of this.begin({}, this.#closing.signal).tablesOf(sql)) fields = table.fields;
    return fields;
  }
}
