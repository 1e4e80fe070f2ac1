/** The way in: SQL text to a plan, or to the result of its statements. */
import type { Node, SelectStmt } from 'libpg-query';
import type { Query } from '../plan/nodes.js';
import type { Catalog } from '../storage/catalog.js';
import type { Field } from '../storage/table.js';
import type { Batch } from '../storage/vector.js';
import { createTable, createTableAs } from './create-table.js';
import { createView } from './create-view.js';
import { drop } from './drop.js';
import { fail, forUser } from './errors.js';
import { insert } from './insert.js';
import { parseStatements } from './parse.js';
import { bindStatementQuery, fieldsOf, type Run, type Session } from './session.js';
import { kindOf, match } from './syntax.js';

export interface SqlResult {
  readonly fields: readonly Field[];
  readonly batches: readonly Batch[];
}

const NO_RESULT: SqlResult = { fields: [], batches: [] };

/** Runs the statements in turn, and returns the result of the last. Those before a failing one stay done. */
export async function runSql(sql: string, params: readonly unknown[], catalog: Catalog, run: Run): Promise<SqlResult> {
  const statements = await parseStatements(sql);
  let result = NO_RESULT;
  try {
    for (const statement of statements) result = await runStatement(statement, { params, catalog, run });
  } catch (error) {
    throw forUser(error, sql);
  }
  return result;
}

/** The plan of a single query. */
export async function bindSql(sql: string, params: readonly unknown[], catalog: Catalog): Promise<Query> {
  const statements = await parseStatements(sql);
  const query: SelectStmt | undefined = statements.length === 1 ? match(statements[0], 'SelectStmt') : undefined;
  try {
    return await bindStatementQuery(query ?? fail('0A000', 'only a single query has a plan'), { params, catalog });
  } catch (error) {
    throw forUser(error, sql);
  }
}

async function runStatement(statement: Node, session: Session): Promise<SqlResult> {
  if ('SelectStmt' in statement) {
    const query = await bindStatementQuery(statement.SelectStmt, session);
    return { fields: fieldsOf(query), batches: await session.run(query) };
  }
  if ('InsertStmt' in statement) await insert(statement.InsertStmt, session);
  else if ('CreateStmt' in statement) createTable(statement.CreateStmt, session);
  else if ('CreateTableAsStmt' in statement) await createTableAs(statement.CreateTableAsStmt, session);
  else if ('ViewStmt' in statement) await createView(statement.ViewStmt, session);
  else if ('DropStmt' in statement) drop(statement.DropStmt, session);
  else {
    const hint = 'The statements are SELECT, VALUES, CREATE TABLE, CREATE VIEW, INSERT and DROP.';
    fail('0A000', `${describe(statement)} is not supported`, undefined, hint);
  }
  return NO_RESULT;
}

/** `AlterTableStmt` is "the ALTER TABLE statement". */
function describe(statement: Node): string {
  const words = kindOf(statement)
    .replace(/^Variable|Stmt$/g, '')
    .split(/(?=[A-Z])/);
  return `the ${words.join(' ').toUpperCase()} statement`;
}
