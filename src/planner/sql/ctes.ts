/** The WITH clause. */

import type { CommonTableExpr, WithClause } from 'libpg-query';
import { share } from '../../plan/build.js';
import { bindQuery } from './bind.js';
import { type BoundQuery, outputColumns } from './binding.js';
import type { CteScope, Surroundings } from './block.js';
import { at, fail, unsupported } from './errors.js';
import { renamed } from './names.js';
import { Recursion } from './recursion.js';
import { each, selectOf, stringsOf } from './syntax.js';

/** Returns the surroundings of the query that the clause stands before. */
export function bindWith(clause: WithClause | undefined, around: Surroundings): Surroundings {
  if (!clause) return around;
  const written = each(clause.ctes, 'CommonTableExpr');
  const ctes: Cte[] = [];
  const seeing = (visible: number): Surroundings => ({ ...around, ctes: { ctes, visible, outer: around.ctes } });
  for (const definition of written) {
    if (ctes.some(({ name }) => name === definition.ctename)) {
      fail('42712', `WITH query name "${definition.ctename}" specified more than once`, definition.location);
    }
    ctes.push(new Cte(definition, seeing(clause.recursive ? written.length : ctes.length), clause.recursive));
  }
  for (const cte of ctes) cte.bind();
  return seeing(ctes.length);
}

export function findCte(name: string, around: Surroundings): CteScope['ctes'][number] | undefined {
  for (let scope = around.ctes; scope; scope = scope.outer) {
    const position = scope.ctes.findIndex((cte) => cte.name === name);
    if (position >= 0 && position < scope.visible) return scope.ctes[position];
  }
  return undefined;
}

export function cteNames({ ctes: scope }: Pick<Surroundings, 'ctes'>): string[] {
  if (!scope) return [];
  return [...scope.ctes.slice(0, scope.visible).map(({ name }) => name), ...cteNames({ ctes: scope.outer })];
}

class Cte {
  readonly name: string;
  #query: BoundQuery | undefined;
  /** Present while the body of a CTE that may refer to itself is being bound. */
  #recursion: Recursion | undefined;

  constructor(
    private readonly written: CommonTableExpr,
    private readonly around: Surroundings,
    private readonly mayRecur = false,
  ) {
    this.name = written.ctename as string;
  }

  /** Under RECURSIVE a CTE may read a later one, which is then bound ahead of its turn. */
  bind(): BoundQuery {
    this.#query ??= at(this.written.location, () => this.#named(this.#bindBody()));
    return this.#query;
  }

  use(location: number | undefined): BoundQuery {
    if (this.#recursion) {
      if (this.around.ctes?.ctes.some((cte) => (cte as Cte).#recursion?.isWithin(this.#recursion as Recursion))) {
        unsupported('mutual recursion between WITH items', location);
      }
      return this.#named(this.#recursion.workTable(location));
    }
    const query = this.bind();
    const plan = share(query.plan, outputColumns(query));
    return { plan, outputs: query.outputs.map(({ name }, i) => ({ name, column: plan.columns[i] })) };
  }

  #bindBody(): BoundQuery {
    const { ctequery, search_clause, cycle_clause } = this.written;
    if (search_clause || cycle_clause) unsupported(search_clause ? 'SEARCH' : 'CYCLE');
    if (!this.mayRecur) return bindQuery(selectOf(ctequery), this.around);
    this.#recursion = new Recursion(this.name);
    const query = this.#recursion.bind(selectOf(ctequery), this.around);
    this.#recursion = undefined;
    return query;
  }

  #named({ plan, outputs }: BoundQuery): BoundQuery {
    return { plan, outputs: renamed(outputs, stringsOf(this.written.aliascolnames), `WITH query "${this.name}"`) };
  }
}
