/** Reads a table that does not fit in memory: one slice at a time, into pages that can spill. */
import { detached, type Operand, type Row, readColumns } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { readRelation } from '../../exchange/read-rows.js';
import { concatenate, type Relation } from '../../exchange/relation.js';
import type { Stream } from '../../exchange/stream.js';
import { collect } from '../../exchange/write-rows.js';
import type { Expr } from '../../plan/expr.js';
import type { Scan } from '../../plan/nodes.js';
import type { Demand } from '../demand.js';
import type { Execution } from '../execution.js';
import { openScan } from './scan.js';

export async function openTable(execution: Execution, scan: Scan, demand: Demand, predicate?: Expr): Promise<Stream> {
  const { loader, scheduler } = execution;
  const slices = loader.slicesOf(scan);
  if (!slices) return openScan(execution, scan, demand, predicate);
  // A value must not stay an entry of the slice's heap, which is about to go.
  const select = (row: Row, program: Program): Operand[] =>
    readColumns(row, demand.columns).map((operand) => detached(program, operand));
  const relations: Relation[] = [];
  for (const table of slices) {
    const slice = { ...scan, table };
    const read = (): Promise<Relation> =>
      collect(scheduler, execution.named(openScan(execution, slice, demand, predicate), scan), select);
    relations.push(await loader.withSlice(slice, read));
  }
  return readRelation(
    concatenate(
      relations,
      demand.columns.map(({ type }) => type),
    ),
    demand.columns,
  );
}
