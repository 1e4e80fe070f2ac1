/** Spares a query that comes again its parsing, and its binding too if nothing that it was bound to has changed. */

import type { Node, SelectStmt } from 'libpg-query';
import { RecentlyUsed } from '../../data/recently-used.js';
import type { Query } from '../../plan/nodes.js';
import { bindQuery } from './bind.js';
import { Binding } from './binding.js';
import type { Catalog } from './catalog.js';
import { topLevel } from './grammar.js';
import { parseStatements } from './parse.js';
import { asQuery } from './session.js';
import { sameSnapshots, takeSnapshots } from './snapshots.js';
import { match, relationNamesIn } from './syntax.js';

const MOST_STATEMENTS = 128;
const LONGEST_TEXT = 20_000;

interface Bound {
  readonly query: Query;
  readonly binding: Binding;
  readonly functionsVersion: number;
}

interface Known {
  readonly relations: readonly string[];
  /** Weak, so that it keeps no dropped table in memory. */
  latest?: WeakRef<Bound>;
}

export class StatementCache {
  readonly #parsed = new RecentlyUsed<string, readonly Node[]>(MOST_STATEMENTS);
  readonly #known = new WeakMap<SelectStmt, Known>();

  constructor(private readonly catalog: Catalog) {}

  async parse(sql: string): Promise<readonly Node[]> {
    const statements = this.#parsed.get(sql) ?? (await parseStatements(sql));
    if (sql.length <= LONGEST_TEXT && match(statements.at(-1), 'SelectStmt')) this.#parsed.set(sql, statements);
    return statements;
  }

  async bind(statement: SelectStmt, params: readonly unknown[]): Promise<Query> {
    const { catalog } = this;
    const known = this.#known.get(statement) ?? { relations: relationNamesIn(statement) };
    this.#known.set(statement, known);
    const binding = new Binding(catalog, await takeSnapshots(known.relations, catalog), [...params]);
    const functionsVersion = catalog.functions.version;
    const latest = known.latest?.deref();
    if (latest?.functionsVersion === functionsVersion && bindsAlike(latest.binding, binding)) return latest.query;
    const query = asQuery(bindQuery(statement, topLevel(binding)));
    known.latest = new WeakRef({ query, binding, functionsVersion });
    return query;
  }
}

function bindsAlike(earlier: Binding, later: Binding): boolean {
  // A Date or an array may have been changed in place.
  const isSame = (value: unknown, at: number): boolean =>
    Object.is(value, later.params[at]) && (typeof value !== 'object' || value === null);
  return (
    !earlier.readsClock &&
    earlier.params.length === later.params.length &&
    earlier.params.every(isSame) &&
    sameSnapshots(earlier.snapshots, later.snapshots)
  );
}
