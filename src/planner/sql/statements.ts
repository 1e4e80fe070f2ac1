/** The way in: SQL text to a plan, or to the result of its statements. */
import type { Node, SelectStmt } from 'libpg-query';
import type { Query } from '../../plan/nodes.js';
import type { Catalog } from './catalog.js';
import { createTable, createTableAs } from './create-table.js';
import { createView } from './create-view.js';
import { drop } from './drop.js';
import { fail, forUser } from './errors.js';
import { insert } from './insert.js';
import { parseStatements } from './parse.js';
import type { Placeholders } from './placeholders.js';
import { bindStatementQuery, type Session } from './session.js';
import type { StatementCache } from './statement-cache.js';
import { kindOf, match } from './syntax.js';

/**
 * Runs the statements in turn; those before a failing one stay done. If the last is a query, it is not run but
 * returned, for the caller to collect or to stream.
 */
export async function runUpToQuery(sql: string, session: Session, cache: StatementCache): Promise<Query | undefined> {
  const statements = await cache.parse(sql);
  const last = match(statements.at(-1), 'SelectStmt');
  try {
    for (const statement of last ? statements.slice(0, -1) : statements) await runStatement(statement, session);
    return last && (await cache.bind(last, session.params));
  } catch (error) {
    throw forUser(error, sql);
  }
}

/** The plan of a single query. */
export async function bindSql(
  sql: string,
  params: readonly unknown[],
  catalog: Catalog,
  placeholders?: Placeholders,
): Promise<Query> {
  const statements = await parseStatements(sql);
  const query: SelectStmt | undefined = statements.length === 1 ? match(statements[0], 'SelectStmt') : undefined;
  try {
    return await bindStatementQuery(query ?? fail('0A000', 'only a single query has a plan'), {
      params,
      catalog,
      placeholders,
    });
  } catch (error) {
    throw forUser(error, sql);
  }
}

async function runStatement(statement: Node, session: Session): Promise<void> {
  if ('SelectStmt' in statement) await session.run(await bindStatementQuery(statement.SelectStmt, session));
  else if ('InsertStmt' in statement) await insert(statement.InsertStmt, session);
  else if ('CreateStmt' in statement) createTable(statement.CreateStmt, session);
  else if ('CreateTableAsStmt' in statement) await createTableAs(statement.CreateTableAsStmt, session);
  else if ('ViewStmt' in statement) await createView(statement.ViewStmt, session);
  else if ('DropStmt' in statement) drop(statement.DropStmt, session);
  else {
    const hint = 'The statements are SELECT, VALUES, CREATE TABLE, CREATE VIEW, INSERT and DROP.';
    fail('0A000', `${describe(statement)} is not supported`, undefined, hint);
  }
}

/** `AlterTableStmt` is "the ALTER TABLE statement". */
function describe(statement: Node): string {
  const words = kindOf(statement)
    .replace(/^Variable|Stmt$/g, '')
    .split(/(?=[A-Z])/);
  return `the ${words.join(' ').toUpperCase()} statement`;
}
