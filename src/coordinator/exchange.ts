/** The two ends of an exchange: a pipeline's sink that writes pages, and a source that reads them. */

import { exactForm, type Form } from '../codegen/form.js';
import { hashOf, localHashOf } from '../codegen/keys.js';
import { extendRow, type Operand, type Row, slotAt, textViewOrEmpty } from '../codegen/operand.js';
import { arraySlot, storeInArray } from '../codegen/places.js';
import type { Program } from '../codegen/program.js';
import type { Written } from '../exchange/page-writer.js';
import { hasNulls } from '../exchange/spill.js';
import type { Column } from '../plan/expr.js';
import type { Arrangement } from '../workers/arrange.js';
import { layoutOf, type PlacedPage, type Relation, rowsOf } from './relation.js';
import type { Scheduler, StageOptions } from './scheduler.js';
import { type Consume, type Stream, streamOf } from './stream.js';

/**
 * With many partitions, pages shrink so that a worker's open pages hold about this many pages' worth of rows. Each page
 * costs the coordinator as much as a thousand rows cost a worker, so they shrink further only when memory is short.
 */
const OPEN_PAGES = 32;
const OPEN_PAGES_UNDER_THRIFT = 4;
const SMALLEST_PAGE_SHARE = 64;

export interface Route {
  readonly partitions: number;
  /** Code for the row's partition. */
  of(program: Program, row: Row): string;
}

/** Code that picks a partition by the top bits of a hash. Hash tables use the low ones. */
export function partitionOfHash(program: Program, hash: string, partitions: number): string {
  return `(Math.imul(${hash} >>> 16, ${program.bind(partitions)}) >>> 16)`;
}

/** Rows from one pipeline hold their keys alike, so they can go by their codes. Rows from several go by their values. */
export function hashRoute(keys: readonly Column[], partitions: number, pipelines = 1): Route {
  const hash = pipelines === 1 ? localHashOf : hashOf;
  return {
    partitions,
    of: (program, row) => partitionOfHash(program, hash(program, readColumns(row, keys)), partitions),
  };
}

export function readColumns(row: Row, columns: readonly Column[]): Operand[] {
  return columns.map((column) => slotAt(row, column).read());
}

interface WriteOptions {
  readonly pageRows: number;
  readonly maxRows: number;
  readonly route?: Route;
  /** The task reads the pages itself, and the coordinator never learns of them. */
  readonly isKept?: boolean;
}

/** Emits the writing of a row into pages. `written` gives the relation, once the pipeline has run. */
export function writeRow(
  program: Program,
  row: Row,
  operands: readonly Operand[],
  { pageRows: mostRows, maxRows, route, isKept }: WriteOptions,
): { writer: string; written: () => Omit<Relation, 'leases'> } {
  const partitionCount = route?.partitions ?? 1;
  const shrink = Math.min(
    SMALLEST_PAGE_SHARE,
    Math.max(1, partitionCount / (program.isThrifty ? OPEN_PAGES_UNDER_THRIFT : OPEN_PAGES)),
  );
  const pageRows = Math.max(1, Math.min(maxRows, Math.ceil(mostRows / shrink)));
  const forms = operands.map((operand) => operand.form);
  const spec = { layouts: forms.map(layoutOf), partitions: partitionCount, pageRows, isKept };
  const writer = program.constant(`new ${program.helper('PageWriter')}(${program.bind(spec)}, task)`);
  const counts = program.constant(`${writer}.counts`);
  const capacity = program.bind(pageRows);

  const partition = route && partitionCount > 1 ? program.let(route.of(program, row)) : '0';
  const count = program.let(`${counts}[${partition}]`);
  const at = partition === '0' ? count : program.let(`${partition} * ${capacity} + ${count}`);
  for (const [position, operand] of operands.entries()) {
    const column = `${writer}.columns[${position}]`;
    const values = program.constant(`${column}.values`);
    if (operand.form.kind !== 'string') program.line(storeInArray(program, operand, values, at));
    else program.line(`${values}.append(${partition}, ${count}, ${textViewOrEmpty(program, operand)});`);
    if (operand.form.nullable) program.line(`${program.constant(`${column}.nulls`)}[${at}] = +${operand.isNull};`);
  }
  program.line(`if ((${counts}[${partition}] = ${count} + 1) === ${capacity}) ${writer}.seal(${partition});`);

  const partitions: PlacedPage[][] = Array.from({ length: partitionCount }, () => []);
  const magnitudes = forms.map(() => 0);
  const receive = (written: Written, lane: number): void => {
    for (const [to, pages] of written.partitions.entries())
      for (const page of pages) partitions[to].push({ ...page, lane });
    for (const [position, size] of written.magnitudes.entries())
      magnitudes[position] = Math.max(magnitudes[position], size);
  };
  if (!isKept) program.output(`${writer}.finish()`, receive);
  const settle = (): Form[] => forms.map((form, position) => narrowed(form, position, partitions, magnitudes));
  return { writer, written: () => ({ partitions, forms: settle() }) };
}

/** What was really written often allows a cheaper form than what might have been. */
function narrowed(form: Form, position: number, partitions: PlacedPage[][], magnitudes: readonly number[]): Form {
  const nullable = form.nullable && partitions.some((pages) => pages.some((page) => hasNulls(page.vectors[position])));
  if (form.kind !== 'wide') return { ...form, nullable };
  return exactForm(form.type, nullable, { min: 0 - magnitudes[position], max: magnitudes[position] });
}

export interface CollectOptions extends StageOptions {
  readonly route?: Route;
  /** A lane stops once it has written this many rows. */
  readonly limit?: number;
}

/** Runs the stream into pages. `select` gives the values of each row: those of columns, or any that it computes. */
export async function collect(
  scheduler: Scheduler,
  stream: Stream,
  select: readonly Column[] | ((row: Row, program: Program) => Operand[]),
  options: CollectOptions = {},
): Promise<Relation> {
  const { route, limit = Infinity } = options;
  let written!: () => Omit<Relation, 'leases'>;
  const sink = (program: Program, row: Row): void => {
    const operands = typeof select === 'function' ? select(row, program) : readColumns(row, select);
    const maxRows = Math.min(stream.maxRows, limit);
    ({ written } = writeRow(program, row, operands, { pageRows: scheduler.pageRows, maxRows, route }));
    if (limit === Infinity) return;
    const { local } = program.lasting('0');
    program.line(`if (++${local} >= ${program.bind(limit)}) { task.satisfied = true; break routine; }`);
  };
  const leases = await scheduler.run(stream, sink, options);
  return { ...written(), leases };
}

export interface ReadOptions {
  readonly keyed?: boolean;
  readonly companions?: Relation['partitions'];
  /** With the forms of the columns that it adds. */
  readonly arranged?: { readonly arrangement: Arrangement; readonly added: readonly Form[] };
}

export function readRelation(relation: Relation, columns: readonly Column[], options: ReadOptions = {}): Stream {
  const { keyed = false, companions, arranged } = options;
  const { partitions } = relation;
  const forms = [...relation.forms, ...(arranged?.added ?? [])];
  const layouts = relation.forms.map(layoutOf);
  const source = {
    kind: 'pages',
    rows: rowsOf(relation),
    partitions,
    keyed,
    companions,
    layouts,
    arrangement: arranged?.arrangement,
  } as const;
  const emit: Stream['emit'] = (program, outer, consume) =>
    emitReading(program, outer, columns, forms, arranged !== undefined, consume);
  return streamOf(source, emit, relation.leases);
}

/** Emits the loop over the rows `from` to `to` of `columns`, in a routine with those parameters and `order`. */
export function emitReading(
  program: Program,
  outer: Row,
  columns: readonly Column[],
  forms: readonly Form[],
  isOrdered: boolean,
  consume: Consume,
): void {
  const i = program.name('i');
  program.block(`for (let ${i} = from; ${i} < to; ${i}++)`, () => {
    const index = isOrdered ? program.let(`order[${i}]`) : i;
    const slots = forms.map((form, position) => {
      const values = program.onEntry(`columns[${position}].values`);
      const nulls = form.nullable ? program.onEntry(`columns[${position}].nulls`) : '';
      return arraySlot(program, form, values, nulls, index);
    });
    consume(extendRow(outer, columns, slots));
  });
}
