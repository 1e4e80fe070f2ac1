import type { RecordBatch } from 'apache-arrow';
import type { Backend, Run } from '../backend/backend.js';
import { allBatches } from '../backend/backend.js';
import type { ExplainOptions, QueryOptions } from '../backend/options.js';
import { LocalBackend } from '../coordinator/local-backend.js';
import { checkSignal } from '../data/cancellation.js';
import { asQueryError, QueryError } from '../data/errors.js';
import { typeName } from '../data/types.js';
import type { Batch } from '../data/vector.js';
import { toRecordBatch } from '../formats/arrow/export.js';
import type { Registered, RegisterOptions } from '../formats/sources.js';
import type { FunctionBody, FunctionSignature } from '../functions/user/definition.js';
import type { Query } from '../plan/nodes.js';
import type { DialectName } from '../planner/flatten/index.js';
import type { LogicalPlan } from '../planner/plan-api/format.js';
import { Catalog } from '../planner/sql/catalog.js';
import { fieldsOf } from '../planner/sql/session.js';
import { StatementCache } from '../planner/sql/statement-cache.js';
import { bindSql, runUpToQuery } from '../planner/sql/statements.js';
import type { SparkOptions } from '../spark/address.js';
import type { Field } from '../storage/table.js';
import { checkQuery, type DatabaseOptions as LocalOptions, requireObject, settingsOf } from './options.js';
import { Result, type ResultColumn } from './result.js';
import { RunningQueries } from './running-queries.js';

export interface DatabaseOptions extends LocalOptions {
  /** Runs the queries on a Spark cluster, such as `'sc://host:15002'`. */
  readonly spark?: string | SparkOptions;
}

export interface FlattenOptions {
  /** Default: `'postgres'`. */
  readonly dialect?: DialectName;
  /** The values of `$1`, `$2` and so on, which are written into the SQL as literals. */
  readonly params?: readonly unknown[];
}

export interface TableDescription {
  readonly name: string;
  readonly isView: boolean;
  readonly columns: readonly ResultColumn[];
}

/** @internal The key of a method for this package's own adapters: `stream`, with a `Result` for each batch. */
export const STREAM_RESULTS = Symbol('streamResults');

export class Database {
  readonly #catalog = new Catalog();
  readonly #statements = new StatementCache(this.#catalog);
  readonly #running = new RunningQueries();
  readonly #backend: Backend;

  private constructor(backend: Backend) {
    this.#backend = backend;
  }

  static async open(options: DatabaseOptions = {}): Promise<Database> {
    requireObject(options);
    const settings = settingsOf(options);
    if (options.spark === undefined) return new Database(new LocalBackend(settings));
    const { SparkBackend } = await import('../spark/backend.js');
    return new Database(await SparkBackend.connect(options.spark, settings));
  }

  /** Makes a path, a glob, an Arrow table or an array of objects a table. It replaces any table of that name. */
  register(name: string, source: Registered, options: RegisterOptions = {}): Promise<void> {
    return this.#whileOpen(async () => {
      if (typeof name !== 'string' || name === '') throw new QueryError('42602', 'a table needs a name');
      this.#catalog.register(name, await this.#backend.open(source, options));
    });
  }

  /** Adds a scalar function, which runs in the workers. It replaces any that was registered under that name. */
  registerFunction(name: string, signature: FunctionSignature, body: FunctionBody): void {
    this.#running.requireOpen();
    this.#backend.requireUserFunctions();
    this.#catalog.functions.register(name, signature, body);
  }

  /** The tables and views. */
  tables(): Promise<TableDescription[]> {
    const describe = async (name: string): Promise<TableDescription> => {
      const fields = await this.#catalog.fields(name);
      return {
        name,
        isView: this.#catalog.find(name)?.kind === 'view',
        columns: fields.map((field) => ({ name: field.name, type: typeName(field.type) })),
      };
    };
    return this.#whileOpen(() => Promise.all(this.#catalog.names().map(describe)));
  }

  /** Runs one or more statements, and gives the result of the last. */
  query(sql: string, params: readonly unknown[] = [], options: QueryOptions = {}): Promise<Result> {
    return this.#withRun(params, options, async (run) => resultOf(await this.#runUpToQuery(sql, params, run), run));
  }

  /** As `query`, but gives the result in batches, as the caller asks for them. Leaving the loop stops the query. */
  stream(sql: string, params: readonly unknown[] = [], options: QueryOptions = {}): AsyncGenerator<RecordBatch, void> {
    return this.#stream(sql, params, options, toRecordBatch);
  }

  /** @internal */
  [STREAM_RESULTS](sql: string, params: readonly unknown[], options: QueryOptions = {}): AsyncGenerator<Result, void> {
    return this.#stream(sql, params, options, (fields, batch, run) => new Result(fields, [batch], run.metrics()));
  }

  explain(sql: string, params: readonly unknown[] = [], options: ExplainOptions = {}): Promise<string> {
    return this.#withRun(params, options, async (run) =>
      run.explain(await bindSql(sql, params, this.#catalog), sql, options),
    );
  }

  /** The logical plan of a query, as data that survives JSON. Its parameters stay parameters. */
  plan(sql: string): Promise<LogicalPlan> {
    return this.#whileOpen(async () => {
      const { planOfSql } = await import('../planner/plan-api/write/plan.js');
      return planOfSql(sql, this.#catalog);
    });
  }

  /** Checks, optimizes and runs a plan from `plan` or from the builders of `nestfold/plan`. */
  execute(
    plan: LogicalPlan | { toJSON(): LogicalPlan },
    params: readonly unknown[] = [],
    options: QueryOptions = {},
  ): Promise<Result> {
    return this.#withRun(params, options, async (run) => {
      const { readPlan } = await import('../planner/plan-api/read/plan.js');
      return resultOf(await readPlan(plan, params, this.#catalog), run);
    });
  }

  /** The same query without correlated subqueries, as SQL for another database. */
  flatten(sql: string, options: FlattenOptions = {}): Promise<string> {
    return this.#whileOpen(async () => {
      requireObject(options);
      const { dialect = 'postgres', params = [] } = options;
      checkQuery(params, {});
      const { flattenQuery } = await import('../planner/flatten/index.js');
      return flattenQuery(await bindSql(sql, params, this.#catalog), dialect);
    });
  }

  /** Cancels the queries that still run, and stops the workers. */
  async close(): Promise<void> {
    this.#running.close();
    await this.#backend.close();
    this.#catalog.functions.close();
  }

  #runUpToQuery(sql: string, params: readonly unknown[], run: Run): Promise<Query | undefined> {
    return runUpToQuery(
      sql,
      { params, catalog: this.#catalog, run: (query) => allBatches(run, query) },
      this.#statements,
    );
  }

  async *#stream<T>(
    sql: string,
    params: readonly unknown[],
    options: QueryOptions,
    present: (fields: readonly Field[], batch: Batch, run: Run) => T,
  ): AsyncGenerator<T, void> {
    const { run, signal, end } = this.#begin(params, options);
    try {
      const query = await this.#runUpToQuery(sql, params, run);
      if (!query) return;
      for await (const batch of run.batches(query, true)) {
        checkSignal(signal);
        yield present(fieldsOf(query), batch, run);
      }
    } catch (error) {
      throw asQueryError(error);
    } finally {
      end();
    }
  }

  async #whileOpen<T>(work: () => Promise<T>): Promise<T> {
    this.#running.requireOpen();
    try {
      return await work();
    } catch (error) {
      throw asQueryError(error);
    }
  }

  #begin(params: readonly unknown[], options: ExplainOptions): { run: Run; signal: AbortSignal; end(): void } {
    this.#running.requireOpen();
    checkQuery(params, options);
    const running = this.#running.begin(options.signal);
    const { signal } = running;
    const run = this.#backend.begin(options, signal);
    const end = (): void => {
      run.end();
      running.end();
    };
    return { run, signal, end };
  }

  #withRun<T>(params: readonly unknown[], options: ExplainOptions, use: (run: Run) => Promise<T>): Promise<T> {
    return this.#whileOpen(() => {
      const { run, end } = this.#begin(params, options);
      return use(run).finally(end);
    });
  }
}

/** A statement that is no query has a result without columns. */
async function resultOf(query: Query | undefined, run: Run): Promise<Result> {
  return query
    ? new Result(fieldsOf(query), await allBatches(run, query), run.metrics())
    : new Result([], [], run.metrics());
}
