/** Timestamps and intervals as plain numbers of microseconds, where their ranges allow it. */

import { MICROS_A_DAY, MICROS_A_MINUTE, MICROS_AN_HOUR } from '../data/calendar.js';
import { intervalSpan, unpackInterval } from '../data/interval.js';
import { DATE, TIMESTAMP } from '../data/types.js';
import { UNIT_LENGTHS, unitNamed } from '../data/units.js';
import type { Call, Column, Expr } from '../plan/expr.js';
import { call, newColumn } from '../plan/expr.js';
import type { Range } from './form.js';
import { exactForm, magnitude } from './form.js';
import type { Operand } from './operand.js';
import { anyOf, slotOf } from './operand.js';
import type { Program } from './program.js';
import { tabulatedOver } from './tabulate.js';

/** Below this, rounding a quotient down is exact, and no sum of two leaves the safe range. */
const MOST_MICROS = 2 ** 52 - 1;

/** The length of a field's unit, and how many of them make the next larger one. */
const CLOCK_FIELDS: Readonly<Record<string, readonly [unit: number, count: number]>> = {
  extract_hour: [MICROS_AN_HOUR, 24],
  extract_minute: [MICROS_A_MINUTE, 60],
  extract_second: [1, MICROS_A_MINUTE],
  extract_millisecond: [1, MICROS_A_MINUTE],
  extract_microsecond: [1, MICROS_A_MINUTE],
};

interface Amount extends Range {
  readonly code: string;
}

/** For each call that reads only the date of its timestamp, the same call on a column of dates. */
const onDates = new WeakMap<Call, { readonly expr: Call; readonly date: Column }>();

export function inlineTime(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  const kinds = expr.args.map(({ type }) => type.kind);
  if (!kinds.includes('timestamp') && !kinds.includes('interval')) return undefined;
  const isNull = anyOf(args.map((arg) => arg.isNull));
  const [a, b] = args.map((arg, at) => amountOf(program, expr.args[at], arg));
  const operand = (amount: Amount, type = expr.type): Operand => ({
    code: program.let(amount.code),
    isNull,
    form: exactForm(type, isNull !== 'false', amount),
  });
  if (expr.name === '+' || expr.name === '-') {
    // Intervals add field by field, so their sum is not its span.
    if (!a || !b || !kinds.includes('timestamp')) return undefined;
    const [min, max] = expr.name === '+' ? [a.min + b.min, a.max + b.max] : [a.min - b.max, a.max - b.min];
    return operand({ code: `${a.code} ${expr.name} ${b.code}`, min, max });
  }
  if (expr.name === 'interval_span' || expr.name === 'extract_epoch') return a && operand(a);
  const time = kinds.at(-1) === 'timestamp' ? (expr.name === 'date_trunc' ? b : args.length === 1 && a) : undefined;
  if (!time) return undefined;
  if (expr.name === 'cast') return expr.type.kind === 'date' ? operand(unitsIn(time, MICROS_A_DAY)) : undefined;
  if (Object.hasOwn(CLOCK_FIELDS, expr.name)) {
    const [unit, count] = CLOCK_FIELDS[expr.name];
    const code = `(${unitsIn(time, unit).code} - ${unitsIn(time, unit * count).code} * ${count}) | 0`;
    return operand({ code, min: 0, max: count - 1 });
  }
  const [word] = expr.args;
  const unit = expr.name === 'date_trunc' && word.kind === 'literal' ? unitNamed(String(word.value)) : undefined;
  if (unit && (UNIT_LENGTHS[unit][0] === 'micros' || unit === 'day')) {
    const length = unit === 'day' ? MICROS_A_DAY : UNIT_LENGTHS[unit][1];
    const { code, min, max } = unitsIn(time, length);
    return operand({ code: `${code} * ${length}`, min: min * length, max: max * length });
  }
  const readsDate = unit !== undefined || (expr.name.startsWith('extract_') && expr.name !== 'extract_julian');
  return readsDate ? forEachDate(program, expr, operand(unitsIn(time, MICROS_A_DAY), DATE)) : undefined;
}

/** A constant interval without months moves a timestamp by its span, however it was written. */
function amountOf(program: Program, expr: Expr, { code, form }: Operand): Amount | undefined {
  if (form.kind === 'integer')
    return magnitude(form) <= MOST_MICROS ? { code, min: form.min, max: form.max } : undefined;
  if (expr.kind !== 'literal' || expr.type.kind !== 'interval' || typeof expr.value !== 'bigint') return undefined;
  const span = Number(intervalSpan(expr.value));
  const isPlain = unpackInterval(expr.value).months === 0 && Math.abs(span) <= MOST_MICROS;
  return isPlain ? { code: program.bind(span), min: span, max: span } : undefined;
}

function unitsIn({ code, min, max }: Amount, unit: number): Amount {
  return { code: `Math.floor(${code} / ${unit})`, min: Math.floor(min / unit), max: Math.floor(max / unit) };
}

/** A table spans few days, so the call is computed for each of them. */
function forEachDate(program: Program, expr: Call, days: Operand): Operand | undefined {
  let known = onDates.get(expr);
  if (!known) {
    const date = newColumn('date', DATE);
    known = { date, expr: { ...expr, args: [...expr.args.slice(0, -1), call('cast', [date], TIMESTAMP)] } };
    onDates.set(expr, known);
  }
  return tabulatedOver(program, known.expr, slotOf(days));
}
