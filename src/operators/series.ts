/** A constant series of whole numbers is read like a table, so that workers share it and its range is known. */
import { exactForm, SAFE, within } from '../codegen/form.js';
import { extendRow, slotOf } from '../codegen/operand.js';
import { isInteger } from '../data/types.js';
import { type Stream, streamOf } from '../exchange/stream.js';
import { ONE_ROW } from '../plan/build.js';
import type { Expand } from '../plan/nodes.js';

export function openSeries({ input, call, column }: Expand): Stream | undefined {
  if (input !== ONE_ROW || call.name !== 'generate_series' || !isInteger(column.type)) return undefined;
  const [first, last, step = 1] = call.args.map((arg) =>
    arg.kind === 'literal' && typeof arg.value === 'number' ? arg.value : Number.NaN,
  );
  const range = { min: Math.min(first, last), max: Math.max(first, last) };
  if (!step || !within({ min: 0, max: range.max - range.min }, SAFE)) return undefined;
  const rows = Math.max(0, Math.floor((last - first) / step) + 1);
  return streamOf({ kind: 'table', rows, ranges: [{ from: 0, to: rows }] }, (program, outer, consume) => {
    const i = program.name('i');
    program.block(`for (let ${i} = from; ${i} < to; ${i}++)`, () => {
      const code = program.let(`${program.bind(first)} + ${i} * ${program.bind(step)}`);
      consume(
        extendRow(outer, [column], [slotOf({ code, isNull: 'false', form: exactForm(column.type, false, range) })]),
      );
    });
  });
}
