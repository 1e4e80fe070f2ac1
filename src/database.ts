import type { Table as ArrowTable, RecordBatch } from 'apache-arrow';
import { Machine } from './coordinator/machine.js';
import { QueryRun } from './coordinator/query-run.js';
import { asQueryError, QueryError } from './errors.js';
import { explanationText } from './explain/text.js';
import { typeName } from './expressions/types.js';
import type { DialectName } from './flatten/index.js';
import { toRecordBatch } from './formats/arrow/export.js';
import { type RegisterOptions, Sources } from './formats/sources.js';
import {
  checkQuery,
  type ExplainOptions,
  type DatabaseOptions as LocalOptions,
  type QueryOptions,
  requireObject,
  type Settings,
  settingsOf,
} from './options.js';
import type { Query } from './plan/nodes.js';
import type { LogicalPlan } from './plan-api/format.js';
import { Result, type ResultColumn } from './result.js';
import { RunningQueries } from './running-queries.js';
import type { SparkOptions } from './spark/address.js';
import type { SparkBackend, SparkRun } from './spark/backend.js';
import { fieldsOf } from './sql/session.js';
import { StatementCache } from './sql/statement-cache.js';
import { bindSql, runUpToQuery } from './sql/statements.js';
import { Catalog } from './storage/catalog.js';
import type { Field } from './storage/table.js';
import type { Batch } from './storage/vector.js';
import type { FunctionBody, FunctionSignature } from './user-functions/definition.js';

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

type Run = QueryRun | SparkRun;

export class Database {
  readonly #catalog = new Catalog();
  readonly #statements = new StatementCache(this.#catalog);
  readonly #running = new RunningQueries();
  readonly #sources: Sources;
  readonly #backend: Machine | SparkBackend;

  private constructor(settings: Settings, spark: SparkBackend | undefined) {
    this.#sources = new Sources({ threads: settings.workers });
    this.#backend = spark ?? new Machine(settings, this.#sources);
  }

  static async open(options: DatabaseOptions = {}): Promise<Database> {
    requireObject(options);
    const settings = settingsOf(options);
    if (options.spark === undefined) return new Database(settings, undefined);
    const { SparkBackend } = await import('./spark/backend.js');
    return new Database(settings, await SparkBackend.open(options.spark));
  }

  /** Makes a path, a glob, an Arrow table or an array of objects a table. It replaces any table of that name. */
  register(
    name: string,
    source: string | ArrowTable | readonly object[],
    options: RegisterOptions = {},
  ): Promise<void> {
    return this.#whileOpen(async () => {
      if (typeof name !== 'string' || name === '') throw new QueryError('42602', 'a table needs a name');
      const remote = this.#backend instanceof Machine ? undefined : await this.#backend.source(source, options);
      this.#catalog.register(name, remote ?? (await this.#sources.open(source, options)));
    });
  }

  /** Adds a scalar function, which runs in the workers. It replaces any that was registered under that name. */
  registerFunction(name: string, signature: FunctionSignature, body: FunctionBody): void {
    this.#running.requireOpen();
    if (!(this.#backend instanceof Machine)) throw new QueryError('0A000', 'Spark cannot run a JavaScript function');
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
    return this.#withRun(params, options, async (run, signal) => {
      const query = await bindSql(sql, params, this.#catalog);
      if (run instanceof QueryRun) return explainRun(run, query, sql, options);
      if (options.analyze || (options.format ?? 'text') !== 'text') {
        throw new QueryError('0A000', 'on Spark, explain gives only the text of the plan, without analyze');
      }
      return (this.#backend as SparkBackend).explain(query, signal);
    });
  }

  /** The logical plan of a query, as data that survives JSON. Its parameters stay parameters. */
  plan(sql: string): Promise<LogicalPlan> {
    return this.#whileOpen(async () => {
      const { planOfSql } = await import('./plan-api/write/plan.js');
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
      const { readPlan } = await import('./plan-api/read/plan.js');
      return resultOf(await readPlan(plan, params, this.#catalog), run);
    });
  }

  /** The same query without correlated subqueries, as SQL for another database. */
  flatten(sql: string, options: FlattenOptions = {}): Promise<string> {
    return this.#whileOpen(async () => {
      requireObject(options);
      const { dialect = 'postgres', params = [] } = options;
      checkQuery(params, {});
      const { flattenQuery } = await import('./flatten/index.js');
      return flattenQuery(await bindSql(sql, params, this.#catalog), dialect);
    });
  }

  /** Cancels the queries that still run, and stops the workers. */
  async close(): Promise<void> {
    this.#running.close();
    await Promise.all([this.#backend.close(), this.#sources.close()]);
    this.#catalog.functions.close();
  }

  #runUpToQuery(sql: string, params: readonly unknown[], run: Run): Promise<Query | undefined> {
    return runUpToQuery(sql, { params, catalog: this.#catalog, run: (query) => run.all(query) }, this.#statements);
  }

  async *#stream<T>(
    sql: string,
    params: readonly unknown[],
    options: QueryOptions,
    present: (fields: readonly Field[], batch: Batch, run: Run) => T,
  ): AsyncGenerator<T, void> {
    const { run, end } = this.#begin(params, options);
    try {
      const query = await this.#runUpToQuery(sql, params, run);
      if (!query) return;
      for await (const batch of run.batches(query, true)) {
        run.checkSignal();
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
    const backend = this.#backend;
    const run = backend instanceof Machine ? new QueryRun(backend, options, signal) : backend.begin(signal);
    const end = (): void => {
      run.end();
      running.end();
    };
    return { run, signal, end };
  }

  #withRun<T>(
    params: readonly unknown[],
    options: ExplainOptions,
    use: (run: Run, signal: AbortSignal) => Promise<T>,
  ): Promise<T> {
    return this.#whileOpen(() => {
      const { run, signal, end } = this.#begin(params, options);
      return use(run, signal).finally(end);
    });
  }
}

/** A statement that is no query has a result without columns. */
async function resultOf(query: Query | undefined, run: Run): Promise<Result> {
  return query ? new Result(fieldsOf(query), await run.all(query), run.metrics()) : new Result([], [], run.metrics());
}

async function explainRun(run: QueryRun, query: Query, sql: string, options: ExplainOptions): Promise<string> {
  const { analyze = false, format = 'text' } = options;
  await (analyze ? run.all(query) : run.prepare(query));
  const metrics = run.metrics();
  const explanation = { ...run.explanation(analyze), metrics: analyze ? metrics : undefined };
  if (format === 'text') return explanationText(explanation);
  if (format === 'json') return JSON.stringify(explanation, null, 2);
  const { renderHtml } = await import('./explain/html.js');
  return renderHtml({ sql, variants: [{ label: analyze ? 'Measured' : 'Planned', plan: explanation.plan, metrics }] });
}
