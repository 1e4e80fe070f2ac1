import type { JoinExpr, Node } from 'libpg-query';
import { filter, join, share } from '../../plan/build.js';
import { and, coalesce, conjuncts, type Expr, literal, not, substitute, TRUE } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import { columnIdsOf, columnsOf, freeColumnsOf, isCorrelated, twinsOf } from '../../plan/properties.js';
import { resolveCall } from '../../plan/typing/resolve.js';
import { bindCondition, unify } from './bind.js';
import { refusingRecursion } from './binding.js';
import type { Block } from './block.js';
import { filterWithSubqueries } from './deferred.js';
import { fail, suggest } from './errors.js';
import type { Source } from './names.js';
import {
  aliased,
  concatenate,
  type NamedValue,
  type Namespace,
  named,
  namespaceOf,
  redirect,
  sideBySide,
} from './names.js';
import { lateralJoin, markJoin, readable, withOwnColumns } from './shapes.js';
import { stringsOf } from './syntax.js';

type Kind = 'inner' | 'left' | 'right' | 'full';

const KINDS: Readonly<Record<string, Kind>> = { JOIN_LEFT: 'left', JOIN_RIGHT: 'right', JOIN_FULL: 'full' };

type ItemBinder = (item: Node, earlier: Namespace, block: Block) => Source;

export function bindJoin(written: JoinExpr, earlier: Namespace, block: Block, bindFromItem: ItemBinder): Source {
  const kind = KINDS[written.jointype ?? ''] ?? 'inner';
  const bindSide = (node: Node | undefined, visible: Namespace, isPadded: boolean): Source => {
    const bind = (): Source => bindFromItem(node as Node, visible, block);
    return isPadded ? refusingRecursion(block.binding, 'an outer join', bind) : bind();
  };
  const keepsRight = kind === 'right' || kind === 'full';
  const left = bindSide(written.larg, earlier, keepsRight);
  const right = bindSide(written.rarg, concatenate(earlier, left.names), kind === 'left' || kind === 'full');
  if (keepsRight && isLateral(left.plan, right.plan)) {
    fail('42P10', 'a LATERAL reference to the other side of a join needs an INNER or LEFT join');
  }
  const isMerging = written.isNatural || written.usingClause;
  const joined = isMerging
    ? joinUsing(kind, left, right, written, block)
    : joinWhere(kind, left, right, written.quals, block);
  return written.alias ? { plan: joined.plan, names: aliased(joined.names.columns, written.alias) } : joined;
}

function isLateral(left: Plan, right: Plan): boolean {
  return right.kind !== 'scan' && freeColumnsOf(right).size > 0 && isCorrelated(right, columnIdsOf(left));
}

export function joinOn(kind: Kind, left: Plan, right: Plan, condition: Expr = TRUE): Plan {
  if (kind === 'right') return join('left', right, left, condition);
  if (kind !== 'full' && isLateral(left, right)) return lateralJoin(kind, left, right, condition);
  return join(kind, left, right, condition);
}

function joinWhere(kind: Kind, left: Source, right: Source, on: Node | undefined, block: Block): Source {
  const { deferred } = block.binding;
  const names = sideBySide(left.names, right.names);
  const bindOn = (visible: Namespace): Expr =>
    on ? block.within('JOIN conditions', visible, () => bindCondition(on, block, 'JOIN/ON')) : TRUE;
  const condition = bindOn(names);
  if (!deferred.isIn(condition)) return { plan: joinOn(kind, left.plan, right.plan, condition), names };
  if (kind === 'full') return fullJoinWithSubqueries(left.plan, right.plan, names, bindOn, block);
  if (kind === 'inner') {
    const terms = conjuncts(condition);
    const pairs = joinOn(kind, left.plan, right.plan, and(terms.filter((term) => !deferred.isIn(term))));
    return { plan: filterWithSubqueries(pairs, and(terms.filter((term) => deferred.isIn(term))), deferred), names };
  }
  const [kept, padded] = kind === 'left' ? [left, right] : [right, left];
  return { plan: lateralJoin('left', kept.plan, filterWithSubqueries(padded.plan, condition, deferred)), names };
}

/** An Apply is never a full join, so this is the left join, and then the right rows that have no partner. */
function fullJoinWithSubqueries(
  leftPlan: Plan,
  rightPlan: Plan,
  names: Namespace,
  bindOn: (names: Namespace) => Expr,
  { binding: { deferred } }: Block,
): Source {
  const all = [...columnsOf(leftPlan), ...columnsOf(rightPlan)];
  const leftWidth = columnsOf(leftPlan).length;
  const newUse = () => {
    const { twins, toTwin } = twinsOf(all);
    const left = share(leftPlan, columnsOf(leftPlan), twins.slice(0, leftWidth));
    const right = share(rightPlan, columnsOf(rightPlan), twins.slice(leftWidth));
    return { left, right, columns: twins, condition: bindOn(redirect(names, toTwin)) };
  };
  const first = newUse();
  const pairs = lateralJoin('left', first.left, filterWithSubqueries(first.right, first.condition, deferred));
  const second = newUse();
  const marked = markJoin(second.right, filterWithSubqueries(second.left, second.condition, deferred));
  const padded = withOwnColumns(
    filter(marked, not(marked.mark)),
    second.columns.map((column, i) => ({
      name: column.name,
      expr: i < leftWidth ? literal(null, column.type) : column,
    })),
  );
  const { twins, toTwin } = twinsOf(all);
  return {
    plan: { kind: 'union', branches: [{ plan: pairs, columns: first.columns }, padded], columns: twins },
    names: redirect(names, toTwin),
  };
}

function joinUsing(kind: Kind, left: Source, right: Source, written: JoinExpr, { synonyms }: Block): Source {
  const common = written.isNatural ? commonNames(left.names, right.names) : stringsOf(written.usingClause);
  const pairs = common.map((name, i) => {
    if (common.indexOf(name) < i) fail('42701', `column name "${name}" appears more than once in USING clause`);
    return [joinColumn(name, left.names, 'left'), joinColumn(name, right.names, 'right')];
  });
  const values = pairs.map(([a, b]) => ({ name: a.name, expr: mergedValue(kind, a.expr, b.expr) }));
  const condition = and(pairs.map(([a, b]) => resolveCall('=', [a.expr, b.expr])));
  const { plan, columns } = withOwnColumns(joinOn(kind, left.plan, right.plan, condition), values);
  for (const [i, { expr }] of values.entries()) {
    if (expr !== columns[i]) synonyms.set(columns[i].id, substitute(expr, synonyms));
  }

  const merged = values.map(({ name }, i) => ({ name, expr: columns[i] }));
  const both = sideBySide(left.names, right.names);
  const used = new Set(pairs.flat());
  const others = { tables: both.tables, columns: both.columns.filter((column) => !used.has(column)) };
  return { plan, names: sideBySide(namespaceOf(written.join_using_alias?.aliasname, merged), others) };
}

function commonNames(left: Namespace, right: Namespace): string[] {
  const names = new Set(left.columns.map(({ name }) => name));
  return [...names].filter((name) => right.columns.some((column) => column.name === name));
}

function joinColumn(name: string, { columns }: Namespace, side: string): NamedValue {
  const found = named(columns, name);
  if (found.length > 1) fail('42702', `common column name "${name}" appears more than once in ${side} table`);
  if (found.length === 0) {
    const candidates = columns.map((column) => column.name);
    const message = `column "${name}" specified in USING clause does not exist in ${side} table`;
    fail('42703', message, undefined, suggest(name, candidates));
  }
  readable(found[0].expr);
  return found[0];
}

function mergedValue(kind: Kind, leftValue: Expr, rightValue: Expr): Expr {
  const [left, right] = unify([leftValue, rightValue], 'JOIN/USING').values;
  if (kind === 'full') return coalesce(left, right);
  return kind === 'right' || (kind === 'inner' && left !== leftValue && right === rightValue) ? right : left;
}
