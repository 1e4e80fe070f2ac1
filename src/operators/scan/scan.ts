/**
 * Reads a stored table with its filter. Partitions outside the filter's bounds are skipped. In the others each
 * selective test runs as a branch-free pass over a morsel, since a mispredicted branch costs more than a test.
 * The SIMD kernels take the first passes where they can.
 */

import { extendRow, type Row } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { MORSEL_ROWS, type Stream, streamOf } from '../../exchange/stream.js';
import { type Column, conjuncts, type Expr, TRUE } from '../../plan/expr.js';
import type { Scan } from '../../plan/nodes.js';
import type { KernelTest } from '../../runtime/kernels/morsel-filter.js';
import type { Demand } from '../demand.js';
import { chooseFilters } from '../dynamic-filter.js';
import type { Execution } from '../execution.js';
import { splitPasses } from './kernel-passes.js';
import { type Pass, passesOf } from './passes.js';
import { storedSlot } from './stored-row.js';
import { rowRangesWithin } from './value-range.js';

/** A test that passes more than this share of the rows is predictable, and stays in the main loop. */
const PREDICTABLE = 0.9;
/** A sorted column needs this many values for each worker before lanes can be cut between its runs. */
const RUNS_A_WORKER = 2;

export function openScan(execution: Execution, scan: Scan, demand: Demand, predicate: Expr = TRUE): Stream {
  const { stored } = execution.estimator;
  const filters = chooseFilters(execution, scan, demand.filters);
  const passes = passesOf(execution, scan, conjuncts(predicate), filters);
  const ranges = rowRangesWithin(
    scan.table.rowCount,
    passes.flatMap(({ range }) => range ?? []),
  );
  const rows = ranges.reduce((sum, { from, to }) => sum + to - from, 0);
  const isLarge = rows >= execution.scheduler.tuning.rowsPerWorker;
  const { tests, scalar } = isLarge ? splitPasses(passes) : { tests: [], scalar: passes };
  const selective = scalar.findLastIndex(({ selectivity }) => selectivity <= PREDICTABLE) + 1;

  const emit: Stream['emit'] = (program, outer, consume) => {
    const rowAt = (index: string): Row =>
      extendRow(
        outer,
        scan.columns,
        scan.columns.map((column) => storedSlot(program, stored.of(scan, column), column.type, index)),
      );
    const selection = scalar
      .slice(0, selective)
      .reduce((given, pass) => narrow(program, given, pass, rowAt), selectByKernels(program, tests));
    eachRow(program, selection, (index) => {
      const row = rowAt(index);
      for (const pass of scalar.slice(selective)) program.line(`if (!(${pass.test(program, row)})) continue;`);
      consume(row);
    });
  };

  const hasRuns = (column: Column): boolean => {
    const { sorted, distinct } = stored.of(scan, column).statistics;
    return sorted && distinct >= RUNS_A_WORKER * execution.scheduler.workerCount;
  };
  return {
    ...streamOf({ kind: 'table', rows, ranges }, emit),
    weight: Math.max(1, ...passes.slice(0, 1).map(({ cost }) => cost / 2)),
    contiguous: new Map(scan.columns.filter(hasRuns).map((column) => [column.id, stored.of(scan, column).values])),
    broadcasts: filters.flatMap(({ set }) => set.broadcasts),
  };
}

/** The rows of the morsel that are still in the running. */
interface Selection {
  readonly rows: string;
  readonly count: string;
}

function eachRow(program: Program, selection: Selection | undefined, body: (index: string) => void): void {
  const i = program.name('i');
  if (!selection) program.block(`for (let ${i} = from; ${i} < to; ${i}++)`, () => body(i));
  else
    program.block(`for (let ${i} = 0; ${i} < ${selection.count}; ${i}++)`, () =>
      body(program.let(`${selection.rows}[${i}]`)),
    );
}

function selectByKernels(program: Program, tests: readonly KernelTest[]): Selection | undefined {
  if (tests.length === 0) return undefined;
  const filter = program.constant(`new ${program.helper('MorselFilter')}(${program.bind(tests)})`);
  return { rows: program.constant(`${filter}.rows`), count: program.let(`${filter}.select(from, to)`) };
}

function narrow(program: Program, given: Selection | undefined, pass: Pass, rowAt: (index: string) => Row): Selection {
  const rows = given?.rows ?? program.scratch('Int32Array', MORSEL_ROWS);
  const count = program.variable('0');
  eachRow(program, given, (index) => {
    const passes = pass.test(program, rowAt(index));
    program.line(`${rows}[${count}] = ${index};`);
    program.line(`${count} = (${count} + (${passes})) | 0;`);
  });
  return { rows, count };
}
