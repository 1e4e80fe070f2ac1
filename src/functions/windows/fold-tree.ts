import type { Fold } from '../aggregates/fold.js';

/** The positions in one leaf. A short frame is thus folded row by row, and rounds as a plain sum does. */
const LEAF = 8;

/** Adds the rows at the positions `from … to` to a state. */
export type AddRows = (state: unknown, from: number, to: number) => unknown;

/** A segment tree of an aggregate's states over one partition. It keeps the order of the rows. */
export class FoldTree {
  /** Node `i` covers the nodes `2i` and `2i + 1`. Each is computed when first needed. */
  private readonly nodes: unknown[];
  private readonly leaves: number;

  constructor(
    private readonly fold: Fold,
    private readonly addRows: AddRows,
    private readonly first: number,
    rows: number,
  ) {
    this.leaves = 2 ** (32 - Math.clz32(rows / LEAF));
    this.nodes = new Array(2 * this.leaves);
  }

  /** Adds the positions `from … to` to a state, in logarithmic time. */
  addRange(state: unknown, from: number, to: number): unknown {
    const { first, addRows } = this;
    if (to - from <= 2 * LEAF) return addRows(state, from, to);
    let leaf = Math.ceil((from - first) / LEAF);
    const end = Math.floor((to - first) / LEAF);
    let sum = addRows(state, from, first + leaf * LEAF);
    while (leaf < end) {
      // The highest node that begins at this leaf and ends within the range.
      const index = this.leaves + leaf;
      const height = 31 - Math.max(Math.clz32(index & -index), Math.clz32(end - leaf));
      sum = this.fold.merge(sum, this.node(index >> height));
      leaf += 1 << height;
    }
    return addRows(sum, first + end * LEAF, to);
  }

  private node(index: number): unknown {
    if (this.nodes[index] === undefined) this.nodes[index] = this.compute(index);
    return this.nodes[index];
  }

  private compute(index: number): unknown {
    const { fold, leaves } = this;
    if (index < leaves) return fold.merge(fold.merge(fold.start(), this.node(2 * index)), this.node(2 * index + 1));
    const from = this.first + (index - leaves) * LEAF;
    return this.addRows(fold.start(), from, from + LEAF);
  }
}
