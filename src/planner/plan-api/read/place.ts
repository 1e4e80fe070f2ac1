/** Where a node stands in its plan, and what it can see from there. */
import type { BoundQuery, Output } from '../../sql/binding.js';
import type { NodeKind, NodeOf, PlanNode } from '../format.js';
import type { Scope } from './scope.js';

/** The latest rows of a `recursive` node whose step is being read. */
interface WorkTable {
  readonly id: number;
  readonly name: string;
  readonly outputs: readonly Output[];
  /** Why it cannot be read from here. */
  readonly barredBy?: string;
}

export interface Place {
  readonly path: string;
  /** The columns of the enclosing applies. */
  readonly outer: Scope;
  /** Innermost first. */
  readonly workTables: readonly WorkTable[];
  readonly shared: { read(name: string, place: Place): BoundQuery };
  readonly read: (node: PlanNode, place: Place) => BoundQuery;
}

export type Reader<Kind extends NodeKind> = (node: NodeOf<Kind>, place: Place) => BoundQuery;

/** Reads the child that the field `step` holds. */
export function readChild(child: PlanNode, step: string, place: Place): BoundQuery {
  return place.read(child, { ...place, path: `${place.path}.${step}` });
}

export function readInput(node: { readonly input: PlanNode }, place: Place): BoundQuery & { scope: Scope } {
  const input = readChild(node.input, 'input', place);
  return { ...input, scope: place.outer.with(input.outputs) };
}

/** A step must give more rows for more input, which rules out some places for its work table. */
export function barringRecursion(place: Place, barredBy: string): Place {
  return { ...place, workTables: place.workTables.map((table) => ({ ...table, barredBy })) };
}

export function prefixed(outputs: readonly Output[], prefix: string | undefined): Output[] {
  return outputs.map(({ name, column }) => ({ name: prefix === undefined ? name : `${prefix}.${name}`, column }));
}
