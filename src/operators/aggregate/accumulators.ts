/** The code of aggregates that are not written out. Their state is in flat cells, in a log of values, or in an object. */

import { generalForm } from '../../codegen/form.js';
import type { Operand } from '../../codegen/operand.js';
import { anyOf, boxed, negated, newText, ofView, presentValue, textView, unboxed } from '../../codegen/operand.js';
import { unlessNull } from '../../codegen/places.js';
import type { Program } from '../../codegen/program.js';
import { TEXT } from '../../data/types.js';
import { flatFoldOf } from '../../functions/aggregates/accumulator.js';
import type { FlatFold } from '../../functions/aggregates/fold.js';
import { signatureOfAggregate } from '../../plan/aggregate-calls.js';
import type { AggregateCall } from '../../plan/nodes.js';
import type { Folding, ReadResult } from './state.js';

/** The fraction, if the call is a percentile with a valid, constant one. */
export function constantFraction({ name, args: [, fraction] }: AggregateCall): number | undefined {
  const value = name.startsWith('percentile_') && fraction.kind === 'literal' ? fraction.value : undefined;
  return typeof value === 'number' && value >= 0 && value <= 1 ? value : undefined;
}

/** Emits the adding of a row's arguments, and then its ORDER BY keys, to the current group. */
export function accumulateRow(folding: Folding, call: AggregateCall, args: readonly Operand[]): ReadResult {
  const { program, state } = folding;
  const signature = signatureOfAggregate(call);
  const flat = flatFoldOf(signature);
  if (flat) {
    return inFlatStates(folding, call, flat, (states, cells) => {
      const add = program.constant(`${states}.fold.add`);
      program.when(negated(anyOf(args.map(({ isNull }) => isNull))), () =>
        program.line(`${add}(${cells}, ${args.map(({ code }) => code).join(', ')});`),
      );
    });
  }
  const [value] = args;
  const fraction = constantFraction(call);
  const isNumber = value.form.kind === 'float' || value.form.kind === 'integer';
  if (
    fraction === undefined ||
    !isNumber ||
    value.form.type.kind === 'interval' ||
    folding.isPartial ||
    folding.isReadEarly
  )
    return inObject(folding, call, `add(${args.map((arg) => boxed(program, arg)).join(', ')})`);
  const log = program.constant(
    `new ${program.helper('RankedValues')}(${program.bind(signature)}, ${program.bind(fraction)}, task.working)`,
  );
  state.onStart(`${log}.start();`);
  program.line(unlessNull(value, `${log}.add(${state.slot}, ${value.code});`));
  return () => finished(program, call, `${log}.result(${state.slot})`);
}

export function accumulatePartial(folding: Folding, call: AggregateCall, partial: Operand): ReadResult {
  const { program, state } = folding;
  const flat = flatFoldOf(signatureOfAggregate(call));
  if (!flat) return inObject(folding, call, `merge(${presentValue(program, partial)})`);
  return inFlatStates(folding, call, flat, (states) =>
    program.line(`${states}.merge(${state.slot}, ${textView(program, partial)});`),
  );
}

/** `step` gets code for the states, and for the array and the place of the current group's cells. */
function inFlatStates(
  { program, state, isPartial }: Folding,
  call: AggregateCall,
  { width }: FlatFold,
  step: (states: string, cells: string) => void,
): ReadResult {
  const given = [signatureOfAggregate(call), state.capacity].map((value) => program.bind(value));
  const states = program.constant(`new ${program.helper('FlatStates')}(${given.join(', ')}, task.working)`);
  const cells = `${program.constant(`${states}.cells`)}, ${width} * ${state.slot}`;
  state.onStart(`${states}.start(${state.slot});`);
  step(states, cells);
  if (!isPartial) return () => finished(program, call, `${states}.fold.finish(${cells})`);
  return () => ({
    ...ofView(program.let(`${states}.save(${state.slot}, ${newText(program)})`)),
    isNull: 'false',
    form: generalForm(TEXT, false),
  });
}

function inObject({ program, state, isPartial }: Folding, call: AggregateCall, step: string): ReadResult {
  const create = program.constant(
    `${program.helper('accumulatorFactory')}(${program.bind(signatureOfAggregate(call))})`,
  );
  const accumulator = state.cell('object', `${create}()`);
  program.line(`${accumulator}.${step};`);
  if (isPartial) return () => unboxed(program, `${accumulator}.save()`, generalForm(TEXT, false));
  return () => finished(program, call, `${accumulator}.finish()`);
}

function finished(program: Program, { name, column }: AggregateCall, code: string): Operand {
  return unboxed(program, code, generalForm(column.type, name !== 'count'));
}
