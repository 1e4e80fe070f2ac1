/** The sending end of an exchange: a pipeline's sink that writes pages. */

import { exactForm, type Form } from '../codegen/form.js';
import { type Operand, type Row, readColumns, textViewOrEmpty } from '../codegen/operand.js';
import { storeInArray } from '../codegen/places.js';
import type { Program } from '../codegen/program.js';
import type { Column } from '../plan/expr.js';
import type { Written } from './page-writer.js';
import type { Lease } from './relation.js';
import { layoutOf, type PlacedPage, type Relation } from './relation.js';
import type { Route } from './routes.js';
import { hasNulls } from './spill.js';

import type { Stream } from './stream.js';

/**
 * With many partitions, pages shrink so that a worker's open pages hold about this many pages' worth of rows. Each page
 * costs the coordinator as much as a thousand rows cost a worker, so they shrink further only when memory is short.
 */
const OPEN_PAGES = 32;
const OPEN_PAGES_WHEN_SPILLING = 4;
const SMALLEST_PAGE_SHARE = 64;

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
    Math.max(1, partitionCount / (program.isSpilling ? OPEN_PAGES_WHEN_SPILLING : OPEN_PAGES)),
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

export interface StageOptions {
  readonly isResult?: boolean;
  readonly onCoordinator?: boolean;
  /** The pages written must not spill. */
  readonly staysInMemory?: boolean;
}

export interface StageRunner {
  readonly pageRows: number;
  /** Compiles the stream with `sink` at its end and runs it. The leases returned hold what the sink wrote. */
  run(stream: Stream, sink: (program: Program, row: Row) => void, options?: StageOptions): Promise<Lease[]>;
}

export interface CollectOptions extends StageOptions {
  readonly route?: Route;
  /** A lane stops once it has written this many rows. */
  readonly limit?: number;
}

/** Runs the stream into pages. `select` gives the values of each row: those of columns, or any that it computes. */
export async function collect(
  scheduler: StageRunner,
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
