/** A grouped SELECT: the plan that groups, and the expressions above it, restated over the groups. */
import { INTEGER } from '../../data/types.js';
import { project, scalarAggregate, share } from '../../plan/build.js';
import {
  type Column,
  type ColumnId,
  type Expr,
  ifElse,
  literal,
  mapArgs,
  substitute,
  twinOf,
} from '../../plan/expr.js';
import type { Aggregate, AggregateCall, Branch, Plan, Window } from '../../plan/nodes.js';
import { columnIdsOf, freeColumnsOf, readsOf, rebind, twinsOf } from '../../plan/properties.js';
import { mapExpressions } from '../../plan/traverse.js';
import { operandsOf } from './aggregates.js';
import type { Block, GroupingCall } from './block.js';
import type { Pending } from './deferred.js';
import { fail } from './errors.js';
import type { GroupBy, GroupingSet } from './group-by.js';
import { groupRows, shownAs, withOwnColumns } from './shapes.js';

export class Grouping {
  readonly #block: Block;
  readonly #input: Plan;
  readonly #inputIds: ReadonlySet<ColumnId>;
  /** The keys as columns of the input, and as columns of the groups. */
  readonly #keys: Column[];
  readonly #shown: Column[];
  /** By the identity of a key's expression. */
  readonly #positions: Map<string, number>;
  readonly #keyOfTarget: GroupBy['keyOfTarget'];
  #sets: readonly GroupingSet[];
  readonly #restated = new Set<Pending>();

  constructor(source: Plan, { keys, sets, keyOfTarget }: GroupBy, block: Block) {
    const operands = [...block.aggregates.values()].flatMap(evaluatedFor);
    const values = keys.map((expr) => ({ name: 'key', expr }));
    const { plan, columns } = withOwnColumns(block.binding.deferred.attach(source, [...keys, ...operands]), values);
    this.#block = block;
    this.#input = plan;
    this.#inputIds = columnIdsOf(source);
    this.#sets = sets;
    this.#keys = columns;
    this.#shown = columns.map((key) => this.#show(key));
    this.#positions = new Map(keys.map((key, position) => [block.identity(key), position] as const).reverse());
    this.#keyOfTarget = keyOfTarget;
  }

  /** The same value, computed from a group's keys and aggregates. */
  of(expr: Expr): Expr {
    if (expr.kind === 'literal' || this.#isOuter(expr)) return expr;
    const { binding, synonyms } = this.#block;
    const position = this.#positions.get(this.#block.identity(expr));
    if (position !== undefined) return this.#shown[position];
    if (expr.kind === 'call') return mapArgs(expr, (arg) => this.of(arg));
    if (this.#inputIds.has(expr.id)) {
      const merged = synonyms.get(expr.id);
      return merged ? this.of(merged) : this.#addDependentKey(expr);
    }
    const pending = binding.deferred.get(expr.id);
    if (pending) this.#restate(pending);
    return expr;
  }

  /** A constant counts as a key, and so is NULL in the sets without it, only as a whole entry of the select list. */
  ofTarget(expr: Expr, place: number): Expr {
    const position = this.#keyOfTarget.get(place);
    return position === undefined || this.#isOuter(expr) ? this.of(expr) : this.#shown[position];
  }

  rewriteWindows(): void {
    const { windows } = this.#block;
    for (const [identity, node] of windows) windows.set(identity, mapExpressions(node, (e) => this.of(e)) as Window);
  }

  /** To be called last, since restating an expression may add a key. */
  plan(): Plan {
    for (const argument of this.#block.directArguments) this.of(argument);
    const aggregates = [...this.#block.aggregates.values()];
    const groupings = [...this.#block.groupings.values()];
    const [first] = this.#sets;
    if (this.#sets.length === 1) {
      const groups = aggregate(this.#input, this.#keys, this.#shown, aggregates);
      return project(
        groups,
        groupings.map((call) => ({ column: call.column, expr: this.#groupingValue(call, first) })),
      );
    }
    const everything = readsOf({ ...scalarAggregate(this.#input, aggregates), keys: this.#keys });
    const read = [...this.#block.binding.deferred.columnsRead(everything).values()];
    const shared = read.filter(({ id }) => columnIdsOf(this.#input).has(id));
    return {
      kind: 'union',
      branches: this.#sets.map((set) => this.#branch(set, shared, aggregates, groupings)),
      columns: [...this.#shown, ...[...aggregates, ...groupings].map(({ column }) => column)],
    };
  }

  #branch(set: GroupingSet, shared: Column[], calls: AggregateCall[], groupings: GroupingCall[]): Branch {
    const { twins, toTwin } = twinsOf(shared);
    const input = share(this.#input, shared, twins);
    const ownCalls = calls.map((call) => ({ ...call, column: twinOf(call.column) }));
    const { aggregates } = mapExpressions(scalarAggregate(input, ownCalls), (e) => substitute(e, toTwin)) as Aggregate;
    const keys = set.map((position) => toTwin.get(this.#keys[position].id) as Column);
    const shown = keys.map(shownAs);
    return withOwnColumns(aggregate(input, keys, shown, aggregates), [
      ...this.#keys.map(({ name, type }, position) => ({
        name,
        expr: shown[set.indexOf(position)] ?? literal(null, type),
      })),
      ...aggregates.map(({ name, column }) => ({ name, expr: column })),
      ...groupings.map((call) => ({ name: 'grouping', expr: this.#groupingValue(call, set) })),
    ]);
  }

  #groupingValue({ args, location }: GroupingCall, set: GroupingSet): Expr {
    let bits = 0;
    for (const arg of args) {
      const position =
        this.#positions.get(this.#block.identity(arg)) ??
        fail('42803', 'arguments to GROUPING must be grouping expressions of the associated query level', location);
      bits = 2 * bits + (set.includes(position) ? 0 : 1);
    }
    return literal(bits, INTEGER);
  }

  /** A column of an enclosing query keeps its value in every grouping set, even if it is written as a key. */
  #isOuter(expr: Expr): boolean {
    if (expr.kind !== 'column') return false;
    for (let block = this.#block.outer; block; block = block.outer) if (block.named.has(expr.id)) return true;
    return false;
  }

  #show(key: Column): Column {
    return this.#sets.length > 1 ? twinOf(key) : shownAs(key);
  }

  #restate(pending: Pending): void {
    if (this.#restated.has(pending)) return;
    this.#restated.add(pending);
    const node = mapExpressions(pending.node, (expr) => this.of(expr)) as Pending['node'];
    if (node.kind !== 'apply') {
      pending.node = node;
      return;
    }
    const moved = new Map<ColumnId, Expr>();
    for (const [id, column] of freeColumnsOf(node.right)) {
      const shown = this.#inputIds.has(id) ? this.of(column) : column;
      if (shown !== column) moved.set(id, shown);
    }
    pending.node = moved.size === 0 ? node : { ...node, right: rebind(node.right, moved) };
  }

  /** A column may go ungrouped when its table's primary key is grouped. As a further key it splits no group. */
  #addDependentKey(column: Column): Column {
    const block = this.#block;
    const table = block.names.tables.find(({ columns }) => columns.some(({ expr }) => expr === column));
    const isAlwaysGrouped = (key: Column): boolean =>
      this.#sets.every((set) => set.includes(this.#positions.get(block.identity(key)) ?? -1));
    if (!table?.primaryKey?.every(isAlwaysGrouped)) {
      const { value, location } = block.references.find((reference) => reference.column.id === column.id) ?? {};
      const name = [value?.table, value?.name ?? column.name].filter(Boolean).join('.');
      fail(
        '42803',
        `column "${name}" must appear in the GROUP BY clause or be used in an aggregate function`,
        location,
      );
    }
    const position = this.#keys.push(column) - 1;
    this.#positions.set(block.identity(column), position);
    this.#sets = this.#sets.map((set) => [...set, position]);
    this.#shown.push(this.#show(column));
    return this.#shown[position];
  }
}

/** An aggregate's operands are evaluated only for the rows that its FILTER admits. */
function evaluatedFor(call: AggregateCall): Expr[] {
  const { filter } = call;
  return filter ? [filter, ...operandsOf(call).map((operand) => ifElse(filter, operand))] : operandsOf(call);
}

function aggregate(input: Plan, keys: Column[], shown: Column[], calls: readonly AggregateCall[]): Plan {
  return keys.length === 0 ? scalarAggregate(input, calls) : groupRows(input, keys, shown, calls);
}
