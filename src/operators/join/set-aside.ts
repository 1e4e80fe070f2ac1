import { whenTrue } from '../../codegen/expression.js';
import { readRelation } from '../../exchange/read-rows.js';
import { rowsOf } from '../../exchange/relation.js';
import { fuse, type Stream } from '../../exchange/stream.js';
import { collect } from '../../exchange/write-rows.js';
import { type Column, type Expr, TRUE } from '../../plan/expr.js';
import type { JoinKey } from '../../plan/join-keys.js';
import type { KeySet } from '../demand.js';
import type { Execution } from '../execution.js';
import { buildIndex } from './build.js';

/**
 * Runs the left side of a join or an Apply into pages, to learn which keys it will ask for. It gives the same rows
 * again, and a set for each list of keys. Only the rows of which `seeks` is TRUE ask for any.
 */
export async function setAside(
  execution: Execution,
  left: Stream,
  columns: readonly Column[],
  keyLists: readonly (readonly JoinKey[])[],
  seeks: Expr = TRUE,
): Promise<{ rows: Stream; sets: KeySet[] }> {
  const relation = await collect(execution.scheduler, left, columns);
  const rows = readRelation({ ...relation, leases: [] }, columns);
  const stream = fuse(rows, (program, row, consume) => whenTrue(program, seeks, row, () => consume(row)));
  const sets: KeySet[] = [];
  const leases = [...relation.leases];
  for (const list of keyLists) {
    const keys = list.map((key) => ({ ...key, left: key.right, right: key.left }));
    const build = await buildIndex(execution, {
      stream,
      expectedRows: rowsOf(relation),
      keys,
      columns: () => [],
      purpose: 'filter',
    });
    sets.push(build.set);
    leases.push(...build.leases);
  }
  return { rows: { ...rows, leases }, sets };
}
