/** Orders a region of joins: by dynamic programming over its connected parts, or greedily when it is large. */
import { filter, join, project } from '../../plan/build.js';
import { and, type Column, compare, type Expr } from '../../plan/expr.js';
import { type JoinKey, splitCondition } from '../../plan/join-keys.js';
import type { Join, Plan } from '../../plan/nodes.js';
import { columnIdsOf, hasExactlyOneRow } from '../../plan/properties.js';
import { hoistRightSide } from './hoist.js';
import { type Edge, type Equivalence, type JoinGraph, joinGraphOf, type Mask, type Vertex } from './join-graph.js';
import { chooseMethod, type JoinShape, type Side } from './join-methods.js';
import type { Planning } from './planning.js';

const MOST_EXHAUSTIVE = 9;
const LATER_COST_A_ROW = 20;

export interface Placed extends Side {
  readonly plan: Plan;
}

interface Subplan extends Side {
  readonly mask: Mask;
  readonly attached?: Vertex['attached'];
  build(): Plan;
}

export function orderJoins(planning: Planning, root: Join, place: (plan: Plan) => Placed): Placed {
  const graph = joinGraphOf(planning, root);
  const search = new OrderSearch(planning, graph);
  const leaves = graph.vertices.map((vertex) => search.leaf(vertex, place));
  const best = (leaves.length <= MOST_EXHAUSTIVE && search.exhaustively(leaves)) || search.greedily(leaves);
  return { ...best, plan: graph.projections.reduce(project, best.build()) };
}

const covers = (mask: Mask, part: Mask): boolean => (part & ~mask) === 0n;

type EqualColumn = Equivalence['members'][number];

function equalityOf(left: Column, right: Column): JoinKey {
  return { left, right, nullsMatch: false, term: compare('=', left, right) };
}

class OrderSearch {
  private readonly shares = new Map<Edge, number>();
  private readonly attachments = new Map<Join, { shape: JoinShape; fanOut: number }>();

  constructor(
    private readonly planning: Planning,
    private readonly graph: JoinGraph,
  ) {}

  leaf({ mask, plan, attached }: Vertex, place: (plan: Plan) => Placed): Subplan {
    const own = attached ? [] : this.graph.edges.filter((edge) => edge.mask === mask).map(({ term }) => term);
    // Two equal columns of one relation are compared there, since a join compares just one from each side.
    const repeated = this.graph.equivalences.flatMap(({ members }) => {
      const [first, ...others] = members.filter((member) => member.mask === mask);
      return others.map(({ column }) => compare('=', first.column, column));
    });
    const placed = place(filter(plan, ...own, ...repeated));
    return { ...placed, mask, attached, build: () => placed.plan };
  }

  exhaustively(leaves: readonly Subplan[]): Subplan | undefined {
    const bySize: Subplan[][] = [[], [...leaves]];
    for (let size = 2; size <= leaves.length; size++) {
      const best = new Map<Mask, Subplan>();
      for (let leftSize = 1; leftSize < size; leftSize++) {
        for (const left of bySize[leftSize]) {
          for (const right of bySize[size - leftSize]) {
            if ((left.mask & right.mask) !== 0n || !this.mayJoin(left, right) || !this.areConnected(left, right))
              continue;
            const known = best.get(left.mask | right.mask);
            const joined = this.combine(left, right, known?.rows);
            if (!known || joined.cost < known.cost) best.set(joined.mask, joined);
          }
        }
      }
      bySize.push([...best.values()]);
    }
    return bySize[leaves.length][0];
  }

  /** Takes, each time, the join that adds least cost and leaves fewest rows to the later ones. */
  greedily(leaves: readonly Subplan[]): Subplan {
    const optionsBetween = (part: Subplan, others: readonly Subplan[], mustConnect: boolean): Option[] =>
      others
        .flatMap((other) => [
          [part, other],
          [other, part],
        ])
        .filter(([left, right]) => this.mayJoin(left, right) && (!mustConnect || this.areConnected(left, right)))
        .map(([left, right]) => {
          const joined = this.combine(left, right);
          return {
            joined,
            score: joined.cost - left.cost - right.cost + LATER_COST_A_ROW * (joined.rows - left.rows - right.rows),
          };
        });
    const allOptions = (parts: readonly Subplan[], mustConnect: boolean): Option[] =>
      parts.flatMap((part, at) => optionsBetween(part, parts.slice(at + 1), mustConnect));

    let parts = [...leaves];
    let options = allOptions(parts, true);
    while (parts.length > 1) {
      const candidates = options.length > 0 ? options : allOptions(parts, false);
      const { joined } = candidates.reduce((best, option) => (option.score < best.score ? option : best));
      const others = parts.filter(({ mask }) => !covers(joined.mask, mask));
      options = [
        ...options.filter((option) => (option.joined.mask & joined.mask) === 0n),
        ...optionsBetween(joined, others, true),
      ];
      parts = [joined, ...others];
    }
    return parts[0];
  }

  private mayJoin(left: Subplan, right: Subplan): boolean {
    return !left.attached && !right.isInline && covers(left.mask, right.attached?.requires ?? 0n);
  }

  private areConnected(left: Subplan, right: Subplan): boolean {
    const links = ({ mask }: Edge | Equivalence): boolean => (mask & left.mask) !== 0n && (mask & right.mask) !== 0n;
    if (right.attached || this.graph.equivalences.some(links)) return true;
    return (
      this.graph.edges.some((edge) => links(edge) && covers(left.mask | right.mask, edge.mask)) ||
      (right.plan !== undefined && hasExactlyOneRow(right.plan))
    );
  }

  private combine(left: Subplan, right: Subplan, knownRows?: number): Subplan {
    const mask = left.mask | right.mask;
    const edges = this.graph.edges.filter(
      (edge) =>
        covers(mask, edge.mask) && !covers(left.mask, edge.mask) && (right.attached || !covers(right.mask, edge.mask)),
    );
    const { shape, fanOut, make } = right.attached
      ? this.attaching(right.attached.join, edges)
      : this.joining(left, right, edges);
    const { method, cost, floor } = chooseMethod(this.planning, left, right, shape);
    const rows = knownRows ?? Math.max(Math.min(1, left.rows), left.rows * fanOut);
    const { source, onlyThrough, order, isInline } = left;
    return {
      mask,
      rows,
      cost: cost + rows,
      source,
      onlyThrough,
      floor,
      order,
      isInline,
      build: () => make(left.build(), right.build(), method),
    };
  }

  private attaching(original: Join, edges: readonly Edge[]): Step {
    const { estimator } = this.planning;
    let known = this.attachments.get(original);
    if (!known) {
      const { keys, residual } = splitCondition(original.condition, columnIdsOf(original.right));
      const hasResidual = residual.length > 0 || original.test !== undefined;
      known = {
        shape: {
          type: original.type,
          keys,
          keySelectivity: estimator.keySelectivity(
            keys,
            Math.max(estimator.rows(original.left), estimator.rows(original.right)),
          ),
          hasResidual,
          hasOuterKey: this.hasOuterKey(keys),
        },
        fanOut: estimator.fanOut(original),
      };
      this.attachments.set(original, known);
    }
    return {
      shape: known.shape,
      fanOut: known.fanOut * this.shareOf(edges),
      make: (left, right, method) => filter({ ...original, left, right, method }, ...edges.map(({ term }) => term)),
    };
  }

  private joining(left: Subplan, right: Subplan, edges: readonly Edge[]): Step {
    const classes = this.equalColumns(left, right);
    const keys = this.keysOf(classes, left, right);
    const residual: Edge[] = [];
    for (const edge of edges) {
      const key = this.asKey(edge.term, left.mask, right.mask);
      if (key) keys.push(key);
      else residual.push(edge);
    }
    const keySelectivity = this.planning.estimator.keySelectivity(keys, Math.max(left.rows, right.rows));
    return {
      shape: {
        type: 'inner',
        keys,
        keySelectivity,
        hasResidual: residual.length > 0,
        hasOuterKey: this.hasOuterKey(keys),
      },
      fanOut: right.rows * keySelectivity * this.shareOf(residual),
      make: (a, b, method) => {
        const joined = { ...join('inner', a, b, and([...keys, ...residual].map(({ term }) => term))), method };
        const meetsEachOften = left.rows * keySelectivity > 1 && !method && !this.planning.conservative;
        return meetsEachOften ? hoistRightSide(joined) : joined;
      },
    };
  }

  private hasOuterKey(keys: readonly JoinKey[]): boolean {
    return keys.some(({ left }) => this.graph.maskOf(left) === this.graph.vertices[0].mask);
  }

  /** For each class that spans the sides, its members on either. */
  private equalColumns(left: Subplan, right: Subplan): EqualColumn[][][] {
    return this.graph.equivalences
      .filter(({ mask }) => (mask & left.mask) !== 0n && (mask & right.mask) !== 0n)
      .map(({ members }) => [left, right].map((side) => members.filter(({ mask }) => (mask & side.mask) !== 0n)));
  }

  /**
   * One equality for each class. Where it can, it names one relation on each side, so that a composite key shows as
   * one, and the table that the side starts from, where filters and order do most good.
   */
  private keysOf(classes: readonly EqualColumn[][][], ...sides: readonly Subplan[]): JoinKey[] {
    const [ours, theirs] = sides.map(({ source }, side) => {
      const holdsAll = ({ mask }: EqualColumn): boolean =>
        classes.every((own) => own[side].some((member) => member.mask === mask));
      const merit = (member: EqualColumn): number =>
        2 * Number(holdsAll(member)) + Number(this.planning.estimator.originOf(member.column)?.use === source);
      return classes.map(
        (own) => own[side].reduce((best, member) => (merit(member) > merit(best) ? member : best)).column,
      );
    });
    return ours.map((column, at) => equalityOf(column, theirs[at]));
  }

  private asKey(term: Expr, left: Mask, right: Mask): JoinKey | undefined {
    if (term.kind !== 'call' || (term.name !== '=' && term.name !== 'not_distinct')) return undefined;
    const within = (side: Mask): Expr | undefined =>
      term.args.find((arg) => this.graph.maskOf(arg) !== 0n && covers(side, this.graph.maskOf(arg)));
    const [a, b] = [within(left), within(right)];
    return a && b && { left: a, right: b, nullsMatch: term.name === 'not_distinct', term };
  }

  private shareOf(edges: readonly Edge[]): number {
    return edges.reduce((product, edge) => {
      if (!this.shares.has(edge)) this.shares.set(edge, this.planning.estimator.joinSelectivity(edge.term));
      return product * (this.shares.get(edge) as number);
    }, 1);
  }
}

interface Option {
  readonly joined: Subplan;
  readonly score: number;
}

interface Step {
  readonly shape: JoinShape;
  readonly fanOut: number;
  make(left: Plan, right: Plan, method: Join['method']): Plan;
}
