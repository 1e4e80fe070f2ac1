import { filter, ONE_ROW } from '../../plan/build.js';
import { isVolatile } from '../../plan/effects.js';
import {
  and,
  type Call,
  type Column,
  type ColumnId,
  coalesce,
  columnsIn,
  conjuncts,
  type Expr,
  fingerprint,
  holds,
  ifElse,
  isNull,
  not,
  readsAny,
  TRUE,
} from '../../plan/expr.js';
import type { Apply, Expand, Plan, Project } from '../../plan/nodes.js';
import { columnIdsOf, freeColumnsOf, isCorrelated } from '../../plan/properties.js';
import { expressionsOf } from '../../plan/traverse.js';
import { expandTogether } from './expansion.js';

/** A node over ONE_ROW that awaits its real input. */
export interface Pending {
  node: Apply | Expand | Project;
  readonly columns: readonly Column[];
}

/** The way to a lazily evaluated branch: the tests that a row has passed, innermost first. */
interface Path {
  readonly test: () => Expr;
  readonly before: Path | undefined;
}

/** Parts of expressions that need a plan node: subqueries, set-returning functions, values to compute just once. */
export class Deferred {
  readonly #pending = new Map<ColumnId, Pending>();

  add(node: Pending['node'], columns: readonly Column[]): void {
    const pending = { node, columns };
    for (const { id } of columns) this.#pending.set(id, pending);
  }

  get(id: ColumnId): Pending | undefined {
    return this.#pending.get(id);
  }

  isIn(expr: Expr): boolean {
    if (this.#pending.size === 0 || expr.kind === 'literal') return false;
    return expr.kind === 'column' ? this.#pending.has(expr.id) : expr.args.some((arg) => this.isIn(arg));
  }

  /** The columns that the expressions read, themselves or through their deferred parts. */
  columnsRead(exprs: readonly Expr[]): Map<ColumnId, Column> {
    const read = new Map<ColumnId, Column>();
    for (const expr of exprs) columnsIn(expr, read);
    for (const id of read.keys()) {
      const pending = this.#pending.get(id);
      if (pending) for (const [freeId, column] of freeColumnsOf(pending.node)) read.set(freeId, column);
    }
    return read;
  }

  /** Puts above `input` the nodes that the expressions need. */
  attach(input: Plan, exprs: readonly Expr[]): Plan {
    if (this.#pending.size === 0) return input;
    const needed = new Map<Pending, Path | undefined>();
    for (const expr of exprs) this.#collect(expr, undefined, needed);

    let plan = input;
    const expansions: Expand[] = [];
    const afterExpansions: ((input: Plan) => Plan)[] = [];
    const expanded = new Set<ColumnId>();
    for (const [{ node, columns }, path] of needed) {
      for (const { id } of columns) this.#pending.delete(id);
      if (node.kind === 'expand') expansions.push(node);
      else {
        const place = (below: Plan): Plan => placeOn(below, node, guardOf(path));
        if (expanded.size === 0 || !isCorrelated(place(ONE_ROW), expanded)) {
          plan = place(plan);
          continue;
        }
        afterExpansions.push(place);
      }
      for (const { id } of columns) expanded.add(id);
    }
    return afterExpansions.reduce((below, place) => place(below), expandTogether(plan, expansions));
  }

  /** Finds what is needed in the order of evaluation, so that a guard reads only what stands below it. */
  #collect(expr: Expr, path: Path | undefined, needed: Map<Pending, Path | undefined>): void {
    if (expr.kind === 'call') {
      const paths = pathsToArguments(expr, path);
      for (const [i, arg] of expr.args.entries()) this.#collect(arg, paths ? paths[i] : path, needed);
      return;
    }
    const pending = expr.kind === 'column' && this.#pending.get(expr.id);
    if (!pending) return;
    const isKnown = needed.has(pending);
    const common = pending.node.kind === 'expand' ? undefined : isKnown ? commonPath(needed.get(pending), path) : path;
    if (isKnown && common === needed.get(pending)) return;
    for (const operand of operandsOf(pending.node)) this.#collect(operand, common, needed);
    needed.set(pending, common);
  }
}

/** The test of ANY reads the subquery's rows, which no guard can see, so only its parts that do not are operands. */
function operandsOf(node: Pending['node']): Expr[] {
  if (node.kind !== 'apply') return expressionsOf(node);
  const outerParts = (expr: Expr): Expr[] =>
    expr.kind === 'call' && readsAny(expr, columnIdsOf(node.right)) ? expr.args.flatMap(outerParts) : [expr];
  return expressionsOf(node).flatMap(outerParts);
}

function placeOn(input: Plan, node: Apply | Project, guard: Expr | undefined): Plan {
  if (node.kind === 'apply') return guard ? { ...node, left: input, guard } : { ...node, left: input };
  const definitions = node.definitions.map(({ column, expr }) => ({
    column,
    expr: guard ? ifElse(guard, expr) : expr,
  }));
  return { kind: 'project', input, definitions };
}

/** Undefined for a call that evaluates all its arguments. */
function pathsToArguments({ name, args }: Call, start: Path | undefined): (Path | undefined)[] | undefined {
  const extend = (before: Path | undefined, test: () => Expr): Path => ({
    test,
    before,
  });
  const paths = [start];
  if (name === 'case') {
    for (let i = 0; i + 1 < args.length; i += 2) {
      paths.push(extend(paths[i], () => holds(args[i])));
      paths.push(extend(paths[i], () => not(holds(args[i]))));
    }
    return paths;
  }
  const goesOn = GOES_ON.get(name);
  if (!goesOn) return undefined;
  for (const [i, arg] of args.entries()) paths.push(extend(paths[i], () => goesOn(arg)));
  return paths;
}

/** Whether evaluation goes on after an argument. */
const GOES_ON = new Map<string, (arg: Expr) => Expr>([
  ['and', (arg) => coalesce(arg, TRUE)],
  ['or', (arg) => not(holds(arg))],
  ['coalesce', isNull],
]);

/** The tests of the first path that the second makes too. It is the first itself when that is all of them. */
function commonPath(first: Path | undefined, second: Path | undefined): Path | undefined {
  const made = new Set<string>();
  for (let step = second; step; step = step.before) made.add(fingerprint(step.test()));
  const keep = (path: Path | undefined): Path | undefined => {
    if (!path) return undefined;
    const before = keep(path.before);
    if (!made.has(fingerprint(path.test()))) return before;
    return before === path.before ? path : { test: path.test, before };
  };
  return keep(first);
}

function guardOf(path: Path | undefined): Expr | undefined {
  let tests: Expr[] = [];
  for (let step = path; step; step = step.before) {
    const test = step.test();
    // A guard repeats its tests. One that may come out differently is left out, and so are those that it protects.
    if (isVolatile(test)) tests = [];
    else tests.push(test);
  }
  return tests.length === 0 ? undefined : and(tests.reverse());
}

/** Filters by the plain conjuncts first, and by each of the others right above its own subqueries. */
export function filterWithSubqueries(input: Plan, predicate: Expr, deferred: Deferred): Plan {
  const terms = conjuncts(predicate);
  const nested = terms.filter((term) => deferred.isIn(term));
  let plan = filter(input, ...terms.filter((term) => !deferred.isIn(term)));
  for (const term of nested) plan = filter(deferred.attach(plan, [term]), term);
  return plan;
}
