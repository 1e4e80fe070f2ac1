import type { CompiledQuery, DatabaseConnection, Driver, QueryResult } from 'kysely';
import { type Database, STREAM_RESULTS } from '../../api/database.js';
import type { QueryOptions } from '../../backend/options.js';
import { QueryError } from '../../data/errors.js';

/** A database runs any number of queries at once and keeps no session, so one connection serves them all. */
export class NestfoldDriver implements Driver, DatabaseConnection {
  constructor(
    private readonly database: Database,
    private readonly options?: QueryOptions,
  ) {}

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const result = await this.database.query(sql, parameters, this.options);
    return { rows: result.toObjects() as Row[] };
  }

  async *streamQuery<Row>({ sql, parameters }: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    for await (const part of this.database[STREAM_RESULTS](sql, parameters, this.options)) {
      yield { rows: part.toObjects() as Row[] };
    }
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    return this;
  }

  async init(): Promise<void> {}
  async releaseConnection(): Promise<void> {}
  async destroy(): Promise<void> {}

  beginTransaction = noTransactions;
  commitTransaction = noTransactions;
  rollbackTransaction = noTransactions;
}

async function noTransactions(): Promise<never> {
  throw new QueryError('0A000', 'transactions are not supported');
}
