/** A linear query of any depth, and tables on which a chosen share of rows finds no partner. */
import { tableFromArrays } from 'apache-arrow';
import { Random } from '../dist/cli/demo/random.js';
import type { Database } from '../dist/index.js';

export interface Chain {
  /** The number of blocks, each with a table of its own. */
  readonly depth: number;
  /** The share of each table's rows that have no partner in the next. The others have two. */
  readonly unmatched: number;
  /** Of the outermost table. */
  readonly rows: number;
}

export async function registerChain(db: Database, { depth, unmatched, rows }: Chain): Promise<void> {
  const random = new Random(1);
  let parents: Int32Array = new Int32Array(rows);
  for (let level = 1; level <= depth; level++) {
    const id = parents.map((_, row) => row);
    const v = id.map(() => random.between(0, 999));
    await db.register(`t${level}`, tableFromArrays({ id, parent: parents, v }));
    const matched = shuffle(id.slice(), random).subarray(0, Math.round(id.length * (1 - unmatched)));
    const twice = Int32Array.from({ length: 2 * matched.length }, (_, row) => matched[row >> 1]);
    parents = shuffle(twice, random);
  }
}

/** Tables in key order would be joined in place, with no exchange to measure. */
function shuffle(values: Int32Array, random: Random): Int32Array {
  for (let last = values.length - 1; last > 0; last--) {
    const other = random.between(0, last);
    [values[last], values[other]] = [values[other], values[last]];
  }
  return values;
}

/** Every block also refers to the outermost, so none can be aggregated before the joins above it. */
export function chainQuery(depth: number): string {
  const test = (level: number): string => {
    const [outer, inner] = [`t${level}`, `t${level + 1}`];
    const terms = [`${inner}.parent = ${outer}.id`, `${inner}.v <> t1.v`];
    if (level + 1 < depth) terms.push(test(level + 1));
    return `${outer}.v % 3 <= (SELECT count(*) FROM ${inner} WHERE ${terms.join(' AND ')})`;
  };
  return `SELECT count(*), sum(t1.v) FROM t1 WHERE ${test(1)}`;
}
