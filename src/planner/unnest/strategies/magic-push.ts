/** Pushes the magic set through each kind of operator, so that the operator works on every binding apart. */

import { withEmptyDefaults } from '../../../plan/aggregate-calls.js';
import { join, project } from '../../../plan/build.js';
import { mayFail } from '../../../plan/effects.js';
import { and, type Column, coalesce, idsOf, substitute, twinOf } from '../../../plan/expr.js';
import type { Aggregate, Apply, Branch, Join, Plan, Recursive, Shared } from '../../../plan/nodes.js';
import { columnIdsOf, isCorrelated, rebind, workTablesOf } from '../../../plan/properties.js';
import { mapExpressions } from '../../../plan/traverse.js';
import type { Notes, Planning } from '../../optimizer/planning.js';
import { limitPerGroup, orderOf, withInputOrder } from '../per-group.js';
import { type Bound, type MagicSet, sameBinding } from './magic-set.js';
import type { Unnest } from './strategy.js';

export class MagicPush {
  private readonly sources = new Map<Plan, Bound>();
  /** The recursions whose work tables now carry the binding. */
  private readonly recursions = new Set<number>();

  constructor(
    private readonly planning: Planning,
    private readonly set: MagicSet,
    private readonly notes: Notes,
    private readonly unnest: Unnest,
  ) {}

  into(plan: Plan, evenIfInvariant = false): Bound {
    if (!evenIfInvariant && !this.varies(plan)) {
      const { plan: bindings, binding } = this.set.use();
      return { plan: join('inner', bindings, plan), binding };
    }
    switch (plan.kind) {
      case 'sort':
        return this.into(plan.input);
      case 'filter':
      case 'project':
      case 'expand':
        return this.over(this.floating(plan.input), (input) => ({ ...plan, input }));
      case 'window':
        return this.over(this.into(plan.input), (input, binding) => ({
          ...plan,
          input,
          partitionBy: [...binding, ...plan.partitionBy],
        }));
      case 'limit': {
        const below = this.into(plan.input);
        const limited = limitPerGroup({ ...plan, input: below.plan }, below.binding, orderOf(plan.input));
        return { ...below, plan: rebind(limited, this.set.namesIn(below)) };
      }
      case 'aggregate':
        return this.intoAggregate(withInputOrder(plan));
      case 'join':
        return this.intoJoin(plan);
      case 'apply':
        return this.intoApply(plan);
      case 'union': {
        const binding = this.newBinding();
        return {
          plan: {
            ...plan,
            columns: [...plan.columns, ...binding],
            branches: plan.branches.map((branch) => this.intoBranch(branch)),
          },
          binding,
        };
      }
      case 'shared':
        return this.intoShared(plan);
      case 'recursive':
        return this.intoRecursive(plan);
      case 'workTable': {
        const binding = this.newBinding();
        return { plan: { ...plan, columns: [...plan.columns, ...binding] }, binding };
      }
      default:
        throw new Error(`a ${plan.kind} cannot be correlated`);
    }
  }

  /** A conservative plan also keeps what can fail from running for bindings that do not occur. */
  private varies(plan: Plan): boolean {
    if (isCorrelated(plan, idsOf(this.set.outer)) || this.readsWorkTable(plan)) return true;
    return this.planning.conservative && mayFail(plan);
  }

  private readsWorkTable(plan: Plan): boolean {
    return [...workTablesOf(plan)].some((id) => this.recursions.has(id));
  }

  private newBinding(): Column[] {
    return this.set.outer.map(twinOf);
  }

  private over(below: Bound, make: (input: Plan, binding: readonly Column[]) => Plan): Bound {
    const names = this.set.namesIn(below);
    return { ...below, plan: mapExpressions(make(below.plan, below.binding), (expr) => substitute(expr, names)) };
  }

  /** The input of a filter or projection. Over an aggregate, that is a block of its own which reads no table. */
  private floating(input: Plan): Bound {
    const below = this.into(input);
    if (input.kind !== 'aggregate' || !this.varies(input)) return below;
    if (this.planning.allows('pass-through')) {
      this.notes.rules.add('pass-through');
      return below;
    }
    const own = this.set.use();
    return { plan: join('inner', own.plan, below.plan, sameBinding(own.binding, below.binding)), binding: own.binding };
  }

  private intoAggregate(plan: Aggregate): Bound {
    if (!plan.scalar)
      return this.over(this.into(plan.input), (input, binding) => ({
        ...plan,
        input,
        keys: [...binding, ...plan.keys],
      }));
    const { aggregate, defaults } = withEmptyDefaults(plan);
    const groups = this.intoAggregate(aggregate);
    const all = this.set.use();
    return {
      plan: project(join('left', all.plan, groups.plan, sameBinding(all.binding, groups.binding)), defaults),
      binding: all.binding,
    };
  }

  private intoJoin(plan: Join): Bound {
    if (plan.type !== 'full' && !this.varies(plan.right))
      return this.over(this.into(plan.left), (left) => ({ ...plan, left }));
    if (plan.type === 'inner' && !this.varies(plan.left))
      return this.over(this.into(plan.right), (right) => ({ ...plan, right }));
    const right = this.into(plan.right);
    const joined = this.over(this.into(plan.left), (left, binding) => ({
      ...plan,
      left,
      right: right.plan,
      condition: and([sameBinding(binding, right.binding), plan.condition]),
    }));
    if (plan.type !== 'full') return joined;
    const binding = this.newBinding();
    const definitions = binding.map((column, at) => ({
      column,
      expr: coalesce(joined.binding[at], right.binding[at]),
    }));
    return { plan: project(joined.plan, definitions), binding };
  }

  /** A deeper subquery now reads the binding from its own outer rows, and gets a strategy of its own later. */
  private intoApply(plan: Apply): Bound {
    // A work table cannot be joined to the binding from above, so that subquery is unnested first.
    if (this.readsWorkTable(plan.right))
      return this.into(this.unnest(this.planning, { apply: plan, above: and([]) }, this.notes) as Plan);
    const below = this.into(plan.left);
    return this.over(below, (left) => ({ ...plan, left, right: rebind(plan.right, this.set.namesIn(below)) }));
  }

  private intoBranch({ plan, columns }: Branch, push = (input: Plan): Bound => this.into(input)): Branch {
    const { plan: pushed, binding } = push(plan);
    const names = this.set.namesIn({ binding });
    return {
      plan: pushed,
      columns: [
        ...columns.map((column) => (columnIdsOf(plan).has(column.id) ? column : (names.get(column.id) ?? column))),
        ...binding,
      ],
    };
  }

  private intoShared(plan: Shared): Bound {
    const source = this.intoBranch(plan.source, (input) => {
      const pushed = this.sources.get(input) ?? this.into(input);
      this.sources.set(input, pushed);
      return pushed;
    });
    const binding = this.newBinding();
    return { plan: { ...plan, source, columns: [...plan.columns, ...binding] }, binding };
  }

  private intoRecursive(plan: Recursive): Bound {
    this.recursions.add(plan.id);
    const binding = this.newBinding();
    return {
      plan: {
        ...plan,
        seed: this.intoBranch(plan.seed),
        step: this.intoBranch(plan.step),
        columns: [...plan.columns, ...binding],
      },
      binding,
    };
  }
}
