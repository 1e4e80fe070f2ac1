/** A query as SQL without correlation, for another engine. */
import { QueryError } from '../../data/errors.js';
import type { Query } from '../../plan/nodes.js';
import { prune } from '../optimizer/prune.js';
import { decorrelate } from '../passes/decorrelate.js';
import type { Dialect } from './dialect.js';
import { DIALECTS, type DialectName } from './dialect-names.js';
import { DUCKDB } from './dialects/duckdb.js';
import { POSTGRES } from './dialects/postgres.js';
import { SPARK } from './dialects/spark.js';
import { withPlainJoins } from './plain-joins.js';
import { Inexpressible } from './sql.js';
import { Statement, type StatementOptions } from './statement.js';

export type { DialectName };

const BY_NAME: Readonly<Record<DialectName, Dialect>> = { postgres: POSTGRES, duckdb: DUCKDB, spark: SPARK };

/** An unknown dialect raises 22023; what the dialect cannot express, 0A000. */
export function flattenQuery(query: Query, name: DialectName, options: StatementOptions = {}): string {
  if (!DIALECTS.includes(name)) {
    throw new QueryError('22023', `dialect must be one of ${DIALECTS.join(', ')}, not ${String(name)}`);
  }
  const dialect = BY_NAME[name];
  const { outputs } = query;
  const plan = prune(
    withPlainJoins(decorrelate(query), dialect),
    outputs.map(({ column }) => column),
  );
  try {
    return new Statement({ plan, outputs }, dialect, options).text();
  } catch (error) {
    throw error instanceof Inexpressible ? error.inDialect(dialect.title) : error;
  }
}
