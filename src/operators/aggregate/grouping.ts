/** Fuses grouping onto a pipeline: rows go into a table, and a second routine hands its groups on. */

import { orderOfRows } from '../../codegen/comparison.js';
import { compileTest } from '../../codegen/expression.js';
import { packingOf } from '../../codegen/keys.js';
import { EMPTY_ROW, extendRow, type Row, readColumns, slotAt, slotOf } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import type { Consume, Stream } from '../../exchange/stream.js';
import type { Column, Expr } from '../../plan/expr.js';
import type { SortKey } from '../../plan/nodes.js';
import { BATCH_KEYS } from '../../runtime/keys/key-memory.js';
import type { Grouper } from './group-tables.js';
import { denseTable, hashTable, runTable } from './group-tables.js';
import type { Folding, Kept, ReadResult } from './state.js';
import { carry, type GroupState, keptSlot, lastingState, localState } from './state.js';

export interface Grouping {
  readonly keys: readonly Column[];
  readonly carried: readonly Column[];
  /** The carried columns come from the group's first row in this order, whose keys are among them. */
  readonly firstBy?: readonly SortKey[];
  /** The columns of the results that `fold` gives. */
  readonly results: readonly Column[];
  readonly scalar: boolean;
  readonly isPartial: boolean;
  /** TRUE of results that further rows cannot save. */
  readonly doomed?: Expr;
  fold(folding: Folding, row: Row): ReadResult[];
}

/** What is known of the rows of one group: they follow one another, lie in one partition, or lie anywhere. */
export type Placement =
  | { readonly kind: 'runs' }
  | { readonly kind: 'partition' | 'anywhere'; readonly capacity: number; readonly expectedRows: number };

/** Keys index an array when it has no more slots than this for each row, and no more than this in all. */
const DENSE_SLOTS_A_ROW = 2;
const MOST_DENSE_SLOTS = 2 ** 21;
const FREE_DENSE_SLOTS = 256;

export function groupRows(input: Stream, grouping: Grouping, placement: Placement): Stream {
  const emit: Stream['emit'] = (program, outer, consume) =>
    input.emit(program, outer, (row) => {
      const folding = { program, maxRows: input.maxRows, mayBeEmpty: grouping.scalar, isPartial: grouping.isPartial };
      if (grouping.scalar) emitOneGroup(folding, grouping, row, consume);
      else emitGroups(folding, grouping, placement, row, consume);
    });
  const handedOn = new Set([...grouping.keys, ...grouping.carried].map(({ id }) => id));
  const contiguous = new Map(placement.kind === 'runs' ? [...input.contiguous].filter(([id]) => handedOn.has(id)) : []);
  // Each lane of a scalar aggregate gives a row, also for no input.
  return { ...input, emit, contiguous, maxRows: grouping.scalar ? 1 : input.maxRows };
}

/** A scalar aggregate inside an Apply: it starts afresh for each outer row. */
export function groupInline(input: Stream, grouping: Grouping): Stream {
  const emit: Stream['emit'] = (program, outer, consume) =>
    program.block('', () => {
      const state = localState(program);
      let results: ReadResult[] = [];
      program.labelled((settled) =>
        input.emit(program, outer, (row) => {
          results = grouping.fold(
            {
              program,
              state,
              maxRows: input.maxRows,
              mayBeEmpty: true,
              isPartial: false,
              isReadEarly: grouping.doomed !== undefined,
            },
            row,
          );
          if (!grouping.doomed) return;
          program.line(
            `if (${compileTest(program, grouping.doomed, withResults(outer, grouping, results))}) break ${settled};`,
          );
        }),
      );
      consume(withResults(outer, grouping, results));
    });
  return { ...input, emit, maxRows: 1 };
}

function withResults(row: Row, grouping: Grouping, results: readonly ReadResult[]): Row {
  return extendRow(
    row,
    grouping.results,
    results.map((result) => slotOf(result())),
  );
}

function emitOneGroup(folding: Omit<Folding, 'state'>, grouping: Grouping, row: Row, consume: Consume): void {
  const { program } = folding;
  const state = lastingState(program);
  const results = foldUnlessDoomed({ ...folding, state }, grouping, row);
  const drain = program.name('drain');
  program.at('finish', `${drain}();`);
  program.routine(drain, '', () => {
    state.restore();
    consume(withResults(EMPTY_ROW, grouping, results));
  });
}

function emitGroups(
  folding: Omit<Folding, 'state'>,
  grouping: Grouping,
  placement: Placement,
  row: Row,
  consume: Consume,
): void {
  const { program } = folding;
  const { keys, firstBy } = grouping;
  let carried: Kept[] = [];
  let results: ReadResult[] = [];
  const grouper: Grouper = {
    program,
    row,
    keys,
    start(state, first) {
      state.emitStart();
      carried = carry(program, state, readColumns(first, grouping.carried));
    },
    fold(state, next) {
      if (firstBy) keepFirst(program, grouping.carried, carried, firstBy, next);
      results = foldUnlessDoomed({ ...folding, state }, grouping, next);
    },
    give(slots) {
      const all = [...slots, ...carried.map((kept) => keptSlot(program, kept))];
      consume(withResults(extendRow(EMPTY_ROW, [...keys, ...grouping.carried], all), grouping, results));
    },
  };
  if (placement.kind === 'runs') return runTable(grouper);
  const packing = packingOf(
    keys.map((key) => slotAt(row, key).form),
    () => true,
  );
  const affordable = Math.min(MOST_DENSE_SLOTS, (DENSE_SLOTS_A_ROW * placement.expectedRows) / program.lanes);
  if (packing && packing.size <= Math.max(Math.min(FREE_DENSE_SLOTS, placement.capacity), affordable)) {
    return denseTable(grouper, packing);
  }
  const capacity = Math.min(placement.capacity, (packing?.size ?? Infinity) + BATCH_KEYS);
  hashTable(grouper, packing, capacity, placement.kind === 'partition' ? 'close' : 'finish');
}

/** A row that comes before the one that the group holds takes its place. */
function keepFirst(
  program: Program,
  columns: readonly Column[],
  kept: readonly Kept[],
  orderBy: readonly SortKey[],
  row: Row,
): void {
  const order = orderOfRows(program, orderBy, (key) => {
    const at = columns.indexOf(orderBy[key].expr as Column);
    return [slotAt(row, columns[at]).read(), kept[at].read()];
  });
  program.when(`${order} < 0`, () => {
    for (const [at, operand] of readColumns(row, columns).entries()) kept[at].assign(operand);
  });
}

/** A doomed group takes no more rows. Its results stay as they are, and so tell the consumer that it is doomed. */
function foldUnlessDoomed(folding: Folding & { state: GroupState }, grouping: Grouping, row: Row): ReadResult[] {
  const { doomed } = grouping;
  if (!doomed) return grouping.fold(folding, row);
  const program: Program = folding.program;
  const isDoomed = folding.state.cell('Uint8Array', '0');
  return program.when(`${isDoomed} === 0`, () => {
    const results = grouping.fold({ ...folding, isReadEarly: true }, row);
    program.line(`if (${compileTest(program, doomed, withResults(EMPTY_ROW, grouping, results))}) ${isDoomed} = 1;`);
    return results;
  });
}
