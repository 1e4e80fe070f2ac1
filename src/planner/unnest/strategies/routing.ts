/**
 * What becomes of a row that finds no partner or fails a predicate, when some GBA above must still learn of its
 * ancestor (Muralikrishna §6).
 *
 *   conventional   it is marked dead, and passes through every operator up to that GBA
 *   direct         it is cut down to the ancestor's columns, and sent straight to that GBA
 */
import { filter, paddedBranch, project } from '../../../plan/build.js';
import {
  and,
  type Column,
  distinctExprs,
  type Expr,
  idsOf,
  isTrue,
  newColumn,
  TRUE,
  twinOf,
} from '../../../plan/expr.js';
import type { Diverted, Fork, Plan } from '../../../plan/nodes.js';
import type { Planning } from '../../optimizer/planning.js';

/** The rows of a block on their way up. */
export interface Flow {
  readonly plan: Plan;
  /** TRUE of the rows that still count. Absent when all do. */
  readonly alive?: Expr;
}

/** The nearest GBA above that needs a group for each of its outer rows. */
export interface Destination {
  /** Keeps the rows of which the predicate is TRUE, and routes the others. */
  sift(flow: Flow, predicate: Expr, stream: Fork['stream']): Flow;
  /** The input of the GBA itself, which reads these columns. */
  gather(flow: Flow, reads: readonly Column[]): Flow;
}

export type Router = (outerColumns: readonly Column[]) => Destination;

/** No GBA needs the rows. */
export const DROP: Destination = {
  sift: ({ plan }, predicate) => ({ plan: filter(plan, predicate) }),
  gather: (flow) => flow,
};

export const conventional: Router = () => ({
  sift({ plan, alive = TRUE }, predicate) {
    if (isTrue(predicate)) return { plan, alive };
    const column = newColumn('alive', TRUE.type);
    return { plan: project(plan, [{ column, expr: and([alive, predicate]) }]), alive: column };
  },
  gather: (flow) => flow,
});

let forksMade = 0;

export function fork(
  { estimator }: Planning,
  input: Plan,
  predicate: Expr,
  diverted: readonly Column[],
  stream: Fork['stream'],
): [Fork, Diverted] {
  const id = ++forksMade;
  const passing: Fork = { kind: 'fork', id, input, predicate, diverted, stream };
  const expectedRows = Math.max(1, estimator.rows(input) - estimator.rows(passing));
  return [passing, { kind: 'diverted', id, columns: diverted.map(twinOf), expectedRows }];
}

export const direct =
  (planning: Planning): Router =>
  (outerColumns) => {
    const arrivals: Diverted[] = [];
    return {
      sift({ plan }, predicate, stream) {
        if (isTrue(predicate)) return { plan };
        const [passing, diverted] = fork(planning, plan, predicate, outerColumns, stream);
        arrivals.push(diverted);
        return { plan: passing };
      },
      gather({ plan }, reads) {
        const alive = newColumn('alive', TRUE.type);
        const outer = idsOf(outerColumns);
        const inner = [...distinctExprs(reads).filter(({ id }) => !outer.has(id)), alive];
        const columns = [...outerColumns, ...inner];
        const own = { plan: project(plan, [{ column: alive, expr: TRUE }]), columns };
        const branches = [own, ...arrivals.map((rows) => paddedBranch(rows, rows.columns, inner))];
        return { plan: { kind: 'union', branches, columns }, alive };
      },
    };
  };
