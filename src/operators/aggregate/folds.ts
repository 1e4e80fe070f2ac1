/** The code of each aggregate: counts, sums and extremes are written out, and the others call their accumulator. */

import { compareOperands } from '../../codegen/comparison.js';
import { compileOnce, whenTrue } from '../../codegen/expression.js';
import { exactForm, generalForm, INT32, isLong, magnitude, SAFE, storageOf } from '../../codegen/form.js';
import type { Words } from '../../codegen/operand.js';
import { asPresent, longWords, negated, type Operand, type Row, slotAt } from '../../codegen/operand.js';
import type { ArrayName, Program } from '../../codegen/program.js';
import { type SqlType, TEXT } from '../../data/types.js';
import { LIMB_BITS } from '../../functions/aggregates/carries.js';
import { EXTREMES, isWrittenOut, kindOf } from '../../plan/aggregate-calls.js';
import { type Column, TRUE } from '../../plan/expr.js';
import type { AggregateCall } from '../../plan/nodes.js';
import { accumulatePartial, accumulateRow } from './accumulators.js';
import type { Folding, ReadResult } from './state.js';
import { keep } from './state.js';

/** No run reads more rows than this. */
const MOST_ROWS = 2 ** 48;
/** Two numbers up to this size add exactly. */
const CARRY_FROM = 2 ** 52;

/** A partial result, with a bound on its sum over all producers where one is known. */
export interface Partial {
  readonly column: Column;
  readonly bound: number;
}

export function partialTypeOf(call: AggregateCall): SqlType {
  return isWrittenOut(call) ? call.column.type : TEXT;
}

/** Emits the adding of a row to the current group. */
export function foldRow(given: Folding, call: AggregateCall, row: Row): ReadResult {
  const folding = { ...given, mayBeEmpty: given.mayBeEmpty || call.filter !== undefined };
  const { program } = folding;
  const kind = kindOf(call);
  let result!: ReadResult;
  whenTrue(program, call.filter ?? TRUE, row, () => {
    const exprs = kind === 'accumulator' ? [...call.args, ...(call.orderBy ?? []).map(({ expr }) => expr)] : call.args;
    const args = exprs.map((arg) => compileOnce(program, arg, row));
    if (kind === 'count')
      result = count(folding, call, args.length > 0 ? negated(args[0].isNull) : 'true', '1', folding.maxRows);
    else if (kind === 'sum') result = sum(folding, call, args[0], Infinity);
    else if (kind === 'extreme') result = extreme(folding, call, args[0]);
    else result = accumulateRow(folding, call, args);
  });
  return result;
}

/** Emits the merging of a partial result into the current group. */
export function foldPartial(folding: Folding, call: AggregateCall, { column, bound }: Partial, row: Row): ReadResult {
  const partial = slotAt(row, column).read();
  switch (kindOf(call)) {
    case 'count':
      return count(folding, call, 'true', partial.code, bound);
    case 'sum':
      return sum(folding, call, partial, bound);
    case 'extreme':
      return extreme(folding, call, partial);
    case 'accumulator':
      return accumulatePartial(folding, call, partial);
  }
}

function count(
  { program, state }: Folding,
  { column }: AggregateCall,
  condition: string,
  amount: string,
  bound: number,
): ReadResult {
  const max = Math.min(bound, MOST_ROWS);
  const cell = state.cell(max <= INT32.max ? 'Int32Array' : 'Float64Array', '0');
  program.when(condition, () => program.line(`${cell} += ${amount};`));
  return () => ({ code: program.let(cell), isNull: 'false', form: exactForm(column.type, false, { min: 0, max }) });
}

/** Emits `body` for a value that is not NULL, and gives code for whether the group had none. */
function whenPresent({ program, state, mayBeEmpty }: Folding, value: Operand, body: () => void): string {
  const seen = mayBeEmpty || value.form.nullable ? state.cell('Uint8Array', '0') : undefined;
  program.when(negated(value.isNull), () => {
    body();
    if (seen) program.line(`${seen} = 1;`);
  });
  return seen ? `(${seen} === 0)` : 'false';
}

function sum(folding: Folding, { column: { type } }: AggregateCall, value: Operand, bound: number): ReadResult {
  const { program, state, maxRows } = folding;
  const { form, code } = value;
  const total = state.cell('Float64Array', '0');
  const largest = form.kind === 'integer' ? magnitude(form) : Infinity;
  const most = Math.min(bound, largest === 0 ? 0 : largest * Math.max(1, maxRows));
  if (form.kind === 'float' || (form.kind === 'integer' && most <= SAFE.max)) {
    const isNull = whenPresent(folding, value, () =>
      form.kind === 'float' ? addDouble(program, total, code) : program.line(`${total} += ${code};`),
    );
    const nullable = isNull !== 'false';
    const range = { min: form.kind === 'integer' && form.min >= 0 ? 0 : 0 - most, max: most };
    return () => ({
      code: program.let(total),
      isNull,
      form: form.kind === 'float' ? generalForm(type, nullable) : exactForm(type, nullable, range),
    });
  }

  const carries = program.constant(`new ${program.helper('Carries')}(${program.bind(type)})`);
  const isLarge = (amount: string): string => `${amount} > ${CARRY_FROM} || ${amount} < -${CARRY_FROM}`;
  state.onStart(`${carries}.clear(${state.slot});`);
  const cells = isLong(form) ? [total, state.cell('Float64Array', '0'), state.cell('Float64Array', '0')] : [total];
  const carry = `${carries}.add(${state.slot}, ${cells.join(', ')}); ${cells.join(' = ')} = 0;`;
  const isNull = whenPresent(folding, value, () => {
    if (isLong(form)) {
      for (const [at, limb] of limbsOf(longWords(program, value)).entries()) program.line(`${cells[at]} += ${limb};`);
      if (maxRows > CARRY_FROM / 2 ** LIMB_BITS) program.line(`if (${cells.map(isLarge).join(' || ')}) { ${carry} }`);
      return;
    }
    if (largest > CARRY_FROM) program.line(`if (${isLarge(code)}) ${carries}.add(${state.slot}, ${code}); else`);
    program.line(`if (Math.abs(${total} += ${code}) > ${CARRY_FROM}) { ${carry} }`);
  });
  return () => ({
    code: program.let(`${carries}.total(${state.slot}, ${cells.join(', ')})`),
    isNull,
    form: { kind: 'wide', type, nullable: isNull !== 'false' },
  });
}

/** From the lowest up. Only the highest has a sign. */
function limbsOf({ low, high }: Words): string[] {
  const mask = 2 ** LIMB_BITS - 1;
  const middle = `(${low} >>> ${LIMB_BITS} | ${high} << ${32 - LIMB_BITS}) & ${mask}`;
  return [`${low} & ${mask}`, middle, `${high} >> ${2 * LIMB_BITS - 32}`];
}

/** Only a sum that is not finite can be an overflow, and the table's function then decides. */
function addDouble(program: Program, total: string, amount: string): void {
  const sum = program.let(`${total} + ${amount}`);
  program.line(`if (${sum} - ${sum} !== 0) ${program.helper('addDoubles')}(${total}, ${amount});`);
  program.line(`${total} = ${sum};`);
}

function extreme({ program, state, mayBeEmpty }: Folding, { name }: AggregateCall, value: Operand): ReadResult {
  const nullable = mayBeEmpty || value.form.nullable;
  const range = value.form.kind === 'integer' && !nullable ? value.form : undefined;
  if (range) {
    // Some value will come, and none is beyond the bound.
    const cell = state.cell(
      storageOf(range) as ArrayName,
      program.bind(EXTREMES[name] === '<' ? range.max : range.min),
    );
    program.line(`if (${value.code} ${EXTREMES[name]} ${cell}) ${cell} = ${value.code};`);
    return () => ({ code: program.let(cell), isNull: 'false', form: range });
  }
  const present = asPresent(value);
  const best = keep(program, state, present);
  const seen = state.cell('Uint8Array', '0');
  program.when(negated(value.isNull), () => {
    const isBetter = compareOperands(program, EXTREMES[name], present, best.read());
    program.when(`${seen} === 0 || ${isBetter}`, () => {
      best.assign(present);
      program.line(`${seen} = 1;`);
    });
  });
  return () => {
    const isNull = nullable ? program.let(`${seen} === 0`) : 'false';
    return { ...best.read(), isNull, form: { ...value.form, nullable } };
  };
}
