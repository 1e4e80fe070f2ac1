import type { Table as ArrowTable, RecordBatch } from 'apache-arrow';
import { Machine } from './coordinator/machine.js';
import { QueryRun } from './coordinator/query-run.js';
import { asQueryError, QueryError } from './errors.js';
import { explanationText } from './explain/text.js';
import { typeName } from './expressions/types.js';
import { toRecordBatch } from './formats/arrow-out.js';
import { type RegisterOptions, type Source, Sources } from './formats/sources.js';
import {
  checkQuery,
  type DatabaseOptions,
  type ExplainOptions,
  type QueryOptions,
  type Settings,
  settingsOf,
} from './options.js';
import { Result, type ResultColumn } from './result.js';
import { fieldsOf } from './sql/session.js';
import { bindSql, runSql } from './sql/statements.js';
import { Catalog } from './storage/catalog.js';

export interface TableDescription {
  readonly name: string;
  readonly columns: readonly ResultColumn[];
}

export class Database {
  readonly #catalog = new Catalog();
  readonly #registered = new Map<string, Source>();
  readonly #running = new Set<AbortController>();
  readonly #sources: Sources;
  readonly #machine: Machine;
  #isClosed = false;

  private constructor(settings: Settings) {
    this.#sources = new Sources({ threads: settings.workers });
    this.#machine = new Machine(settings, this.#sources);
  }

  static async open(options: DatabaseOptions = {}): Promise<Database> {
    return new Database(settingsOf(options));
  }

  /** Makes a path, a glob, an Arrow table or an array of objects a table. It replaces any table of that name. */
  async register(
    name: string,
    source: string | ArrowTable | readonly object[],
    options: RegisterOptions = {},
  ): Promise<void> {
    this.#requireOpen();
    if (typeof name !== 'string' || name === '') throw new QueryError('42602', 'a table needs a name');
    const opened = await this.#sources.open(source, options).catch((error) => Promise.reject(asQueryError(error)));
    this.#registered.get(name)?.release();
    this.#registered.set(name, opened);
    this.#catalog.register(name, opened);
  }

  /** The tables and views. */
  async tables(): Promise<TableDescription[]> {
    this.#requireOpen();
    const describe = async (name: string): Promise<TableDescription> => {
      const fields = await this.#catalog.fields(name);
      return { name, columns: fields.map((field) => ({ name: field.name, type: typeName(field.type) })) };
    };
    return Promise.all(this.#catalog.names().map(describe));
  }

  /** Runs one or more statements, and gives the result of the last. */
  query(sql: string, params: readonly unknown[] = [], options: QueryOptions = {}): Promise<Result> {
    return this.#withRun(params, options, async (run) => {
      const { fields, batches } = await runSql(sql, params, this.#catalog, (query) => run.all(query));
      return new Result(fields, batches, run.metrics());
    });
  }

  /** Gives the result in batches, as the caller asks for them. Leaving the loop stops the query. */
  async *stream(
    sql: string,
    params: readonly unknown[] = [],
    options: QueryOptions = {},
  ): AsyncGenerator<RecordBatch, void> {
    const { run, end } = this.#begin(params, options);
    try {
      const query = await bindSql(sql, params, this.#catalog);
      for await (const batch of run.batches(query, true)) {
        run.checkSignal();
        yield toRecordBatch(fieldsOf(query), batch);
      }
    } catch (error) {
      throw asQueryError(error);
    } finally {
      end();
    }
  }

  explain(sql: string, params: readonly unknown[] = [], options: ExplainOptions = {}): Promise<string> {
    return this.#withRun(params, options, async (run) => {
      const { analyze = false, format = 'text' } = options;
      const query = await bindSql(sql, params, this.#catalog);
      await (analyze ? run.all(query) : run.prepare(query));
      const metrics = run.metrics();
      const explanation = { ...run.explanation(analyze), metrics: analyze ? metrics : undefined };
      if (format !== 'html')
        return format === 'json' ? JSON.stringify(explanation, null, 2) : explanationText(explanation);
      const { renderHtml } = await import('./explain/html.js');
      return renderHtml({
        sql,
        variants: [{ label: analyze ? 'Measured' : 'Planned', plan: explanation.plan, metrics }],
      });
    });
  }

  /** Cancels the queries that still run, and stops the workers. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const controller of this.#running) controller.abort(new QueryError('57P01', 'the database was closed'));
    await Promise.all([this.#machine.close(), this.#sources.close()]);
  }

  #requireOpen(): void {
    if (this.#isClosed) throw new QueryError('08003', 'the database is closed');
  }

  #begin(params: readonly unknown[], options: ExplainOptions): { run: QueryRun; end(): void } {
    this.#requireOpen();
    checkQuery(params, options);
    const { signal } = options;
    const controller = new AbortController();
    const abort = (): void => controller.abort(signal?.reason);
    if (signal?.aborted) throw new QueryError('57014', 'query was cancelled', { cause: signal.reason });
    signal?.addEventListener('abort', abort);
    this.#running.add(controller);
    const run = new QueryRun(this.#machine, options, controller.signal);
    const end = (): void => {
      run.end();
      signal?.removeEventListener('abort', abort);
      this.#running.delete(controller);
    };
    return { run, end };
  }

  async #withRun<T>(
    params: readonly unknown[],
    options: ExplainOptions,
    use: (run: QueryRun) => Promise<T>,
  ): Promise<T> {
    const { run, end } = this.#begin(params, options);
    try {
      return await use(run);
    } catch (error) {
      throw asQueryError(error);
    } finally {
      end();
    }
  }
}
