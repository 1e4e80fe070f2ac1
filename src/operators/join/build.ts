/** Runs one side of a join into an index that every worker reads. */

import { compile } from '../../codegen/expression.js';
import { type Form, generalForm } from '../../codegen/form.js';
import { codingOf, type KeyCoding, keyCode } from '../../codegen/key-code.js';
import { allOf, type Row, readColumns } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { INTEGER } from '../../data/types.js';
import { type IndexPlan, isExact, shapeOf } from '../../exchange/index-shape.js';
import {
  allocateIndex,
  BLOCK_BITS,
  type FilledIndex,
  type JoinIndex,
  type PartSummary,
} from '../../exchange/join-index.js';
import { countRows, type Lease, layoutOf, type Relation } from '../../exchange/relation.js';
import { indivisible, type Stream, unordered } from '../../exchange/stream.js';
import { writeRow } from '../../exchange/write-rows.js';
import type { Column } from '../../plan/expr.js';
import type { JoinKey } from '../../plan/join-keys.js';
import type { KeySet } from '../demand.js';
import type { Build, Execution } from '../execution.js';
import { expectedDictionary } from '../tabulate-entries.js';

export interface BuildSide {
  readonly stream: Stream;
  readonly expectedRows: number;
  /** The stream gives the right side of each. */
  readonly keys: readonly JoinKey[];
  /** What the probe reads of a partner, given whether equal codes prove equal keys. */
  columns(isPacked: boolean): readonly Column[];
  /** `existence` needs no rows if the bitmap is exact; `filter` never does. */
  readonly purpose: IndexPlan['purpose'];
}

/** Indexing a row is this many rows' work, and a build is shared out from this many tasks' worth for each lane. */
const BUILD_WEIGHT = 4;
const LANES_FROM_TASKS = 16;
/** An index of this many pages is filled by all workers. */
const PARALLEL_FROM_PAGES = 4;
/** A worker sets bits directly when its bitmap has at most this many for each expected row. */
const DIRECT_BITS_A_ROW = 64;

/** What is settled while the build's pipeline is compiled. */
interface Draft {
  readonly coding: KeyCoding;
  readonly columns: readonly Column[];
  readonly plan: IndexPlan;
  written?: () => Omit<Relation, 'leases'>;
  /** The indexes that lanes filled on their own. */
  readonly own: (FilledIndex & { lane: number })[];
}

export async function buildIndex(execution: Execution, side: BuildSide): Promise<Build> {
  let draft!: Draft;
  const { scheduler } = execution;
  const { source, weight } = side.stream;
  // Several lanes need a further stage to bring their rows together, which a short run does not repay.
  const isShort =
    scheduler.lanesForWork((source.rows * weight + BUILD_WEIGHT * side.expectedRows) / LANES_FROM_TASKS) === 1;
  const stream = side.purpose === 'rows' ? side.stream : unordered(side.stream);
  const leases = await scheduler.run(
    isShort ? indivisible(stream) : stream,
    (program, row) => {
      draft = emitSink(execution, side, program, row);
    },
    { staysInMemory: true },
  );
  const { forms, partitions } = draft.written?.() ?? { forms: [], partitions: [] };
  const payload = forms.slice(0, -1);
  const filled = await (draft.own.length > 0
    ? mergeOwn(execution, draft.own)
    : fillShared(execution, draft.plan, payload, partitions));

  const { index, parts } = filled;
  const keys = parts.reduce((sum, part) => sum + part.keys, 0);
  const bitmaps = parts.map(({ lane }) => ({
    lane,
    rows: 0,
    bytes: Math.ceil(index.bitmap.byteLength / parts.length),
  }));
  const rows = parts.map(({ lane }, part) => {
    if (index.shape.chains === 'none') return { lane, rows: parts[part].keys, bytes: 0 };
    return {
      lane,
      rows: countRows(partitions[part]),
      bytes: partitions[part].reduce((sum, page) => sum + page.bytes, 0),
    };
  });
  return {
    index,
    set: { coding: draft.coding, bitmap: index.bitmap, keys, range: rangeOf(draft.coding, parts), broadcasts: bitmaps },
    columns: index.shape.chains === 'none' ? [] : draft.columns,
    forms: index.shape.chains === 'none' ? [] : payload,
    pages: partitions.flat(),
    isUnique:
      index.shape.chains === 'none' ||
      index.shape.rows <= 1 ||
      (isExact(draft.plan, index.shape) && keys === index.shape.rows),
    broadcasts: [...bitmaps, ...rows],
    leases: [...leases, ...filled.leases],
  };
}

function emitSink(execution: Execution, side: BuildSide, program: Program, row: Row): Draft {
  const { tuning } = execution.scheduler;
  const keys = side.keys.map(({ right }) => compile(program, right, row));

  const coding = codingOf(
    keys.map(({ form }) => form),
    side.keys.map(({ nullsMatch }) => nullsMatch),
    side.keys.map(({ left }) => expectedDictionary(execution, left)),
  );
  const codes = coding.packing?.size;
  const isLarge = program.lanes > 1 && side.expectedRows >= PARALLEL_FROM_PAGES * tuning.pageRows;
  const plan = { codes, purpose: side.purpose, parts: isLarge ? 2 ** Math.ceil(Math.log2(program.lanes)) : 1 };
  const draft: Draft = { coding, plan, columns: side.columns(codes !== undefined), own: [] };
  const receive = (filled: FilledIndex, lane: number): number => draft.own.push({ ...filled, lane });

  const { code, conditions } = keyCode(program, coding, keys);
  program.when(allOf(conditions), () => {
    if (
      side.purpose !== 'rows' &&
      codes !== undefined &&
      codes <= DIRECT_BITS_A_ROW * Math.max(side.expectedRows, tuning.pageRows)
    ) {
      const index = program.constant(`${program.helper('emptyKeySet')}(${program.bind(codes)}, task.output)`);
      program.line(`${program.constant(`${index}.bitmap`)}[${code} >>> 5] |= 1 << ${code};`);
      return program.output(`${program.helper('summarizeKeySet')}(${index})`, receive);
    }
    const operands = [...readColumns(row, draft.columns), { code, isNull: 'false', form: generalForm(INTEGER, false) }];
    const route = { partitions: plan.parts, of: () => `(${code} >>> ${BLOCK_BITS}) & ${program.bind(plan.parts - 1)}` };
    const { writer, written } = writeRow(program, row, operands, {
      pageRows: execution.scheduler.pageRows,
      maxRows: side.stream.maxRows,
      route,
    });
    draft.written = written;
    // A single lane has all the rows, so it saves a stage by indexing them itself.
    if (program.lanes === 1)
      program.output(`${program.helper('indexWritten')}(${program.bind(plan)}, ${writer}, task.output)`, receive);
  });
  return draft;
}

interface Filled {
  readonly index: JoinIndex;
  readonly parts: readonly (PartSummary & { lane: number })[];
  readonly leases: readonly Lease[];
}

async function mergeOwn({ scheduler, recorder }: Execution, own: Draft['own']): Promise<Filled> {
  const [{ index, summary, lane }, ...others] = own;
  if (others.length === 0) return { index, parts: [{ ...summary, lane }], leases: [] };
  recorder.deliver(
    lane,
    others.map((other) => ({ lane: other.lane, rows: other.summary.keys, bytes: index.bitmap.byteLength })),
  );
  const work = { kind: 'merge', index, bitmaps: others.map((other) => other.index.bitmap) } as const;
  const { reports } = await scheduler.runAll('merge key sets', [{ lane, work, rows: 0 }]);
  return { index, parts: [{ ...(reports[0].outputs[0] as PartSummary), lane }], leases: [] };
}

async function fillShared(
  { scheduler, recorder }: Execution,
  plan: IndexPlan,
  forms: readonly Form[],
  partitions: Relation['partitions'],
): Promise<Filled> {
  const sizes = partitions.map(countRows);
  const shape = shapeOf(plan, forms.map(layoutOf), sizes);
  const { value: index, lease } = scheduler.allocate((arena) => allocateIndex(shape, arena, true));
  const lanes = Math.min(shape.parts, scheduler.workerCount);
  const parts = partitions.map((pages, part) => ({
    part,
    pages,
    start: sizes.slice(0, part).reduce((sum, size) => sum + size, 0),
  }));
  const assignments = Array.from({ length: lanes }, (_, lane) => {
    const mine = parts.filter(({ part }) => part % lanes === lane);
    recorder.deliver(
      lane,
      mine.flatMap(({ pages }) => pages),
    );
    return {
      lane,
      work: { kind: 'index', index, parts: mine } as const,
      rows: countRows(mine.flatMap(({ pages }) => pages)),
    };
  });
  const { reports } = await scheduler.runAll('index', assignments);
  const summaryOf = (part: number): PartSummary =>
    reports[part % lanes].outputs[Math.floor(part / lanes)] as PartSummary;
  return { index, parts: parts.map(({ part }) => ({ ...summaryOf(part), lane: part % lanes })), leases: [lease] };
}

function rangeOf({ packing }: KeyCoding, parts: readonly PartSummary[]): KeySet['range'] {
  const [only, another] = packing?.parts ?? [];
  if (!only || another || only.hasNull) return undefined;
  return {
    min: only.min + Math.min(...parts.map(({ minCode }) => minCode)),
    max: only.min + Math.max(...parts.map(({ maxCode }) => maxCode)),
  };
}
