/** What is proved of a plan's rows, from its shape and the data: which columns are never NULL, and which are keys. */
import { emptyValue } from '../../functions/aggregates/accumulator.js';
import { canBeNull, isVolatile, rejectsNulls } from '../../plan/effects.js';
import {
  type Column,
  type ColumnId,
  type ColumnSet,
  columnsIn,
  conjuncts,
  type Expr,
  idsOf,
  isCall,
} from '../../plan/expr.js';
import { splitCondition } from '../../plan/join-keys.js';
import type { Aggregate, JoinFields, Plan, Shared } from '../../plan/nodes.js';
import { columnIdsOf, columnsOf, hasExactlyOneRow } from '../../plan/properties.js';
import { childrenOf, perNode } from '../../plan/traverse.js';
import type { StoredColumns } from './stored-columns.js';

/** Rows that agree on `from` agree on `to`, with NULL equal to NULL. */
interface Dependency {
  readonly from: readonly ColumnId[];
  readonly to: readonly ColumnId[];
  /** It also holds among rows that an outer join has padded, since `from` is otherwise never NULL. */
  readonly survivesPadding?: boolean;
}

const ids = (columns: readonly Column[]): ColumnId[] => columns.map(({ id }) => id);
const NEVER_NULL_OVER_VALUES = new Set(['sum', 'min', 'max']);
const NEVER_NULL_WINDOWS = new Set(['row_number', 'rank', 'dense_rank', 'count']);

export class Facts {
  readonly notNull: (plan: Plan) => ReadonlySet<ColumnId> = perNode((plan) => new Set(this.findNotNull(plan)));
  private readonly dependencies: (plan: Plan) => readonly Dependency[] = perNode((plan) => this.findDependencies(plan));

  constructor(private readonly stored: StoredColumns) {}

  /** Whether the expression may be NULL on rows of these plans. */
  isNullable(expr: Expr, ...inputs: readonly Plan[]): boolean {
    return canBeNull(expr, { has: (id) => inputs.some((input) => this.notNull(input).has(id)) });
  }

  /** The columns whose values follow from those given. */
  determinedBy(plan: Plan, columns: Iterable<ColumnId>): Set<ColumnId> {
    const known = new Set(columns);
    for (let open = this.dependencies(plan), before = -1; known.size > before; ) {
      before = known.size;
      open = open.filter(({ from, to }) => {
        if (!from.every((id) => known.has(id))) return true;
        for (const id of to) known.add(id);
        return false;
      });
    }
    return known;
  }

  /** No two rows agree on all of the columns. */
  isUnique(plan: Plan, columns: Iterable<ColumnId>): boolean {
    return this.isKey(plan, this.determinedBy(plan, columns));
  }

  hasAtMostOnePartner({ right, condition }: JoinFields): boolean {
    const { keys } = splitCondition(condition, columnIdsOf(right));
    return this.isUnique(
      right,
      keys.flatMap((key) => (key.right.kind === 'column' ? [key.right.id] : [])),
    );
  }

  private isKey(plan: Plan, known: ReadonlySet<ColumnId>): boolean {
    if (hasExactlyOneRow(plan)) return true;
    switch (plan.kind) {
      case 'scan':
        return plan.columns.some((column) => known.has(column.id) && this.isStoredKey(plan, column));
      case 'aggregate':
        return plan.keys.every(({ id }) => known.has(id));
      case 'project':
        return (
          plan.definitions.some(({ column, expr }) => isCall(expr, 'row_id') && known.has(column.id)) ||
          this.isKey(plan.input, known)
        );
      case 'limit':
        return (plan.count.kind === 'literal' && plan.count.value === 1) || this.isKey(plan.input, known);
      case 'filter':
      case 'sort':
      case 'window':
        return this.isKey(plan.input, known);
      case 'shared':
        return this.isUnique(
          plan.source.plan,
          ids(plan.source.columns.filter((_, at) => known.has(plan.columns[at].id))),
        );
      case 'join':
      case 'apply':
        if (plan.type === 'full' || !this.isKey(plan.left, known)) return false;
        if (plan.type === 'inner') return this.isKey(plan.right, known);
        return plan.type !== 'left' || this.hasAtMostOnePartner(plan);
      default:
        return false;
    }
  }

  private isStoredKey(scan: Plan & { kind: 'scan' }, column: Column): boolean {
    const { unique, nullCount } = this.stored.of(scan, column).statistics;
    return unique && nullCount === 0;
  }

  private findDependencies(plan: Plan): readonly Dependency[] {
    switch (plan.kind) {
      case 'scan':
        return plan.columns
          .filter((column) => this.isStoredKey(plan, column))
          .map(({ id }) => ({ from: [id], to: ids(plan.columns), survivesPadding: true }));
      case 'filter':
        return [...this.dependencies(plan.input), ...equalities(plan.predicate)];
      case 'project':
        return [
          ...this.dependencies(plan.input),
          ...plan.definitions.flatMap(({ column, expr }) => definedBy(column, expr)),
        ];
      case 'aggregate':
        return plan.scalar
          ? []
          : [...this.dependencies(plan.input), { from: ids(plan.keys), to: ids(columnsOf(plan)) }];
      case 'sort':
      case 'limit':
      case 'window':
      case 'expand':
        return this.dependencies(plan.input);
      case 'shared':
        return this.throughShared(plan);
      case 'apply':
        return this.dependencies(plan.left);
      case 'join': {
        const [left, right] = [this.dependencies(plan.left), this.dependencies(plan.right)];
        if (plan.type === 'inner') return [...left, ...right, ...equalities(plan.condition)];
        if (plan.type === 'full') return [];
        return plan.type === 'left' ? [...left, ...right.filter(({ survivesPadding }) => survivesPadding)] : left;
      }
      default:
        return [];
    }
  }

  private throughShared({ source, columns }: Shared): Dependency[] {
    return columns.map(({ id }, at) => {
      const known = this.determinedBy(source.plan, [source.columns[at].id]);
      return { from: [id], to: ids(columns.filter((_, other) => known.has(source.columns[other].id))) };
    });
  }

  private findNotNull(plan: Plan): Iterable<ColumnId> {
    const [input] = childrenOf(plan);
    const below = input ? [...this.notNull(input)] : [];
    switch (plan.kind) {
      case 'scan':
        return ids(plan.columns.filter((column) => this.stored.of(plan, column).statistics.nullCount === 0));
      case 'values':
        return ids(plan.columns.filter((_, at) => plan.rows.every((row) => row[at] !== null)));
      case 'filter':
        return [...below, ...rejectedWhenNull(plan.predicate, columnIdsOf(plan))];
      case 'project':
        return [
          ...below,
          ...plan.definitions.flatMap(({ column, expr }) => (this.isNullable(expr, input) ? [] : [column.id])),
        ];
      case 'window':
        return [
          ...below,
          ...plan.calls.flatMap(({ column, name }) => (NEVER_NULL_WINDOWS.has(name) ? [column.id] : [])),
        ];
      case 'aggregate':
        return [...below.filter((id) => columnIdsOf(plan).has(id)), ...this.neverNullAggregates(plan)];
      case 'union':
      case 'shared': {
        const branches = plan.kind === 'union' ? plan.branches : [plan.source];
        return ids(
          plan.columns.filter((_, at) =>
            branches.every((branch) => this.notNull(branch.plan).has(branch.columns[at].id)),
          ),
        );
      }
      case 'join':
      case 'apply':
        if (plan.type === 'inner')
          return [...below, ...this.notNull(plan.right), ...rejectedWhenNull(plan.condition, columnIdsOf(plan))];
        if (plan.mark && !plan.test) return [...below, plan.mark.id];
        return plan.type === 'full' ? [] : below;
      case 'recursive':
        return [];
      default:
        return below;
    }
  }

  private neverNullAggregates({ aggregates, scalar, input }: Aggregate): ColumnId[] {
    const hasValues = ({ name, args, filter }: Aggregate['aggregates'][number]): boolean =>
      !scalar && !filter && NEVER_NULL_OVER_VALUES.has(name) && !this.isNullable(args[0], input);
    return aggregates
      .filter((call) => emptyValue(call.name) !== null || hasValues(call))
      .map(({ column }) => column.id);
  }
}

function rejectedWhenNull(predicate: Expr, own: ColumnSet): ColumnId[] {
  return [...columnsIn(predicate).values()]
    .filter((column) => own.has(column.id) && rejectsNulls(predicate, idsOf([column])))
    .map(({ id }) => id);
}

function definedBy(column: Column, expr: Expr): Dependency[] {
  if (isVolatile(expr)) return [];
  const forward = { from: [...columnsIn(expr).keys()], to: [column.id] };
  return expr.kind === 'column' ? [forward, { from: [column.id], to: [expr.id] }] : [forward];
}

function equalities(predicate: Expr): Dependency[] {
  return conjuncts(predicate).flatMap((term) => {
    if (!isCall(term, '=') && !isCall(term, 'not_distinct')) return [];
    const [a, b] = term.args;
    return [...(a.kind === 'column' ? definedBy(a, b) : []), ...(b.kind === 'column' ? definedBy(b, a) : [])];
  });
}
