import { type Call, type Expr, mapSame } from './expr.js';
import type { Branch, Frame, FrameBound, Plan, SortKey } from './nodes.js';

export function childrenOf(plan: Plan): Plan[] {
  switch (plan.kind) {
    case 'scan':
    case 'values':
    case 'workTable':
    case 'diverted':
      return [];
    case 'join':
    case 'apply':
      return [plan.left, plan.right];
    case 'union':
      return plan.branches.map((branch) => branch.plan);
    case 'shared':
      return [plan.source.plan];
    case 'recursive':
      return [plan.seed.plan, plan.step.plan];
    default:
      return [plan.input];
  }
}

/** Returns the node itself when no child changed. */
export function mapChildren(plan: Plan, map: (child: Plan) => Plan): Plan {
  const before = childrenOf(plan);
  const after = mapSame(before, map);
  if (after === before) return plan;
  const branch = ({ columns }: Branch, position: number): Branch => ({ plan: after[position], columns });
  switch (plan.kind) {
    case 'join':
    case 'apply':
      return { ...plan, left: after[0], right: after[1] };
    case 'union':
      return { ...plan, branches: plan.branches.map(branch) };
    case 'shared':
      return { ...plan, source: branch(plan.source, 0) };
    case 'recursive':
      return { ...plan, seed: branch(plan.seed, 0), step: branch(plan.step, 1) };
    default:
      return 'input' in plan ? { ...plan, input: after[0] } : plan;
  }
}

/** Maps the node's own expressions. Columns that it only hands on, such as group keys, are not expressions. */
export function mapExpressions(plan: Plan, map: (expr: Expr) => Expr): Plan {
  let changed = false;
  const mapped = withExpressions(plan, (expr) => {
    const result = map(expr);
    changed ||= result !== expr;
    return result;
  });
  return changed ? mapped : plan;
}

function withExpressions(plan: Plan, map: (expr: Expr) => Expr): Plan {
  const optional = (expr?: Expr): Expr | undefined => expr && map(expr);
  const key = (sortKey: SortKey): SortKey => ({ ...sortKey, expr: map(sortKey.expr) });
  const bound = (edge: FrameBound): FrameBound => ('offset' in edge ? { ...edge, offset: map(edge.offset) } : edge);
  const frame = (given: Frame): Frame => ({ ...given, start: bound(given.start), end: bound(given.end) });
  const args = (call: Pick<Call, 'args'>): Expr[] => call.args.map((arg) => map(arg));
  switch (plan.kind) {
    case 'filter':
    case 'fork':
      return { ...plan, predicate: map(plan.predicate) };
    case 'project':
      return { ...plan, definitions: plan.definitions.map(({ column, expr }) => ({ column, expr: map(expr) })) };
    case 'expand':
      return { ...plan, call: { ...plan.call, args: args(plan.call) } };
    case 'join':
      return { ...plan, condition: map(plan.condition), test: optional(plan.test) };
    case 'apply':
      return { ...plan, condition: map(plan.condition), test: optional(plan.test), guard: optional(plan.guard) };
    case 'aggregate':
      return {
        ...plan,
        aggregates: plan.aggregates.map((call) => ({
          ...call,
          args: args(call),
          filter: optional(call.filter),
          orderBy: call.orderBy?.map(key),
        })),
      };
    case 'window':
      return {
        ...plan,
        partitionBy: plan.partitionBy.map((expr) => map(expr)),
        orderBy: plan.orderBy.map(key),
        calls: plan.calls.map((call) => ({
          ...call,
          args: args(call),
          filter: optional(call.filter),
          frame: frame(call.frame),
        })),
      };
    case 'sort':
      return { ...plan, keys: plan.keys.map(key) };
    case 'limit':
      return { ...plan, count: map(plan.count), offset: map(plan.offset) };
    default:
      return plan;
  }
}

export function expressionsOf(plan: Plan): Expr[] {
  const found: Expr[] = [];
  withExpressions(plan, (expr) => {
    found.push(expr);
    return expr;
  });
  return found;
}

/** Computes once for each node, which is also what keeps a shared subplan shared through a rewrite. */
export function perNode<T>(compute: (plan: Plan) => T): (plan: Plan) => T {
  const known = new WeakMap<Plan, T>();
  return (plan) => {
    if (!known.has(plan)) known.set(plan, compute(plan));
    return known.get(plan) as T;
  };
}

/** Rewrites every node, children first. */
export function transformUp(root: Plan, rewrite: (plan: Plan) => Plan): Plan {
  const visit: (plan: Plan) => Plan = perNode((plan) => rewrite(mapChildren(plan, visit)));
  return visit(root);
}

/** Every node once, children before their parents and left before right. */
export function nodesOf(root: Plan): Plan[] {
  const seen = new Set<Plan>();
  const visit = (plan: Plan): void => {
    if (seen.has(plan)) return;
    for (const child of childrenOf(plan)) visit(child);
    seen.add(plan);
  };
  visit(root);
  return [...seen];
}
