import { fixedBytes } from '../codegen/form.js';
import { type Row, slotAt } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import type { Arc } from '../data/metrics.js';
import type { Column } from '../plan/expr.js';
import type { Origin } from './recorder.js';

export interface Meter {
  readonly origin: Origin;
  readonly arc: Arc | undefined;
  readonly columns: readonly Column[];
  readonly pageRows: number;
}

/** Counts the rows that pass a point of a pipeline, with the bytes and messages that they would fill as pages. */
export function countRow(program: Program, row: Row, { origin, arc, columns, pageRows }: Meter): void {
  const slots = columns.map((column) => slotAt(row, column)).filter(({ form }) => !form.alwaysNull);
  const width = slots.reduce((sum, { form }) => sum + fixedBytes(form), 0);
  const counter = program.lasting('0');
  program.line(`${counter.local}++;`);
  program.output(counter.saved, (rows: number, lane) => {
    if (!origin.isReread) {
      origin.operator.rows += rows;
      if (lane >= 0) origin.operator.rowsByWorker[lane] += rows;
    }
    if (!arc) return;
    arc.rows += rows;
    arc.bytes += rows * width;
    arc.messages += Math.ceil(rows / pageRows);
  });

  const strings = slots.filter(({ form }) => form.kind === 'string');
  if (!arc || strings.length === 0) return;
  const characters = program.lasting('0');
  for (const { code, isNull, view } of strings.map((slot) => slot.read())) {
    const size = view ? `${view}.end - ${view}.start` : `${code}.length`;
    program.when(`!${isNull}`, () => program.line(`${characters.local} += ${size};`));
  }
  program.output(characters.saved, (bytes: number) => {
    arc.bytes += bytes;
  });
}
