/** Intervals print as `1 year 2 mons 3 days 04:05:06`. They are read in that form, the SQL standard's and ISO 8601's. */
import { MICROS_A_DAY } from '../calendar.js';
import { addExact, multiplyExact, roundHalfEven } from '../exact.js';
import { invalidInput, notSupported, quoted, raise } from '../failures.js';
import { DAYS_A_MONTH, fitsInterval, negateInterval, packInterval, unpackInterval } from '../interval.js';
import { type Exact, INTERVAL, toExact } from '../types.js';
import { UNIT_LENGTHS, type Unit, unitNamed } from '../units.js';
import { formatClock } from './dates.js';
import { trimSpace } from './numbers.js';

export function formatInterval(packed: Exact): string {
  const { months, days, micros } = unpackInterval(packed);
  const parts: string[] = [];
  let plus = '';
  for (const [count, unit] of [
    [Math.trunc(months / 12), 'year'],
    [months % 12, 'mon'],
    [days, 'day'],
  ] as const) {
    if (count === 0) continue;
    parts.push(`${count > 0 ? plus : ''}${count} ${unit}${count === 1 ? '' : 's'}`);
    plus = count < 0 ? '+' : '';
  }
  if (micros !== 0 || parts.length === 0) parts.push((micros < 0 ? '-' : plus) + formatClock(micros));
  return parts.join(' ');
}

/** A signed decimal number, as written, of some unit. */
type Quantity = readonly [amount: string, unit: Unit];

const LONGEST_INTERVAL = 256;
const NUMBER = String.raw`(?:\d+(?:\.\d*)?|\.\d+)`;
const CLOCK = String.raw`(?<clock>\d+:\d+(?::\d+)?(?:\.\d*)?)`;
const YEAR_MONTH = String.raw`(?<years>\d+)-(?<months>\d+)`;
const PART = new RegExp(
  String.raw`[\s,]*(?<sign>[+-]?)\s*(?:${CLOCK}|${YEAR_MONTH}|(?<amount>${NUMBER})(?!\.)\s*(?<word>[a-z]*))`,
  'gy',
);
const designated = (letters: string): string => [...letters].map((letter) => `(?:(-?${NUMBER})${letter})?`).join('');
const ISO_DESIGNATORS = new RegExp(`^P(?=.)${designated('YMWD')}(?:T${designated('HMS')})?$`);
const ISO_ALTERNATIVE = new RegExp(String.raw`^P(\d+)-(\d+)-()(\d+)(?:T(\d+):(\d+):(${NUMBER}))?$`);
const ISO_UNITS: readonly Unit[] = ['year', 'month', 'week', 'day', 'hour', 'minute', 'second'];

export function parseInterval(text: string): Exact {
  const trimmed = trimSpace(text);
  if (/^[+-]?infinity$/i.test(trimmed)) notSupported('an infinite interval');
  if (trimmed.length > LONGEST_INTERVAL) malformed(text);
  const iso = ISO_DESIGNATORS.exec(trimmed) ?? ISO_ALTERNATIVE.exec(trimmed);
  if (iso)
    return sumOf(
      ISO_UNITS.map((unit, i) => [iso[i + 1] || '0', unit]),
      text,
    );

  const body = trimmed.toLowerCase().replace(/^@/, '');
  const isPast = body.endsWith(' ago');
  const sum = sumOf(readQuantities(isPast ? trimSpace(body.slice(0, -4)) : body, text), text);
  return isPast ? negateInterval(sum) : sum;
}

function malformed(text: string): never {
  invalidInput(INTERVAL, text, '22007');
}

function overflows(text: string): never {
  raise('22015', `interval field value out of range: ${quoted(text)}`);
}

function readQuantities(body: string, text: string): Quantity[] {
  const parts = [...body.matchAll(PART)];
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== body) malformed(text);
  const quantities = parts.flatMap(({ groups = {} }, i): Quantity[] => {
    const { sign, clock, years, months, amount, word } = groups;
    if (clock) return clockQuantities(sign, clock) ?? overflows(text);
    if (years)
      return Number(months) > 11 ? overflows(text) : [[`${sign}${12 * Number(years) + Number(months)}`, 'month']];
    const unit = word ? unitNamed(word) : impliedUnit(parts[i + 1]?.groups);
    return unit && unit !== 'quarter' ? [[sign + amount, unit]] : malformed(text);
  });
  if (new Set(quantities.map(([, unit]) => unit)).size < quantities.length) malformed(text);
  return quantities;
}

/** A bare number counts seconds at the end, and days before hours. */
function impliedUnit(next: Record<string, string> | undefined): Unit | undefined {
  if (!next) return 'second';
  return next.clock || unitNamed(next.word ?? '') === 'hour' ? 'day' : undefined;
}

function clockQuantities(sign: string, clock: string): Quantity[] | undefined {
  const fields = clock.split(':');
  if (fields.length === 2 && clock.includes('.')) fields.unshift('0');
  const [hours, minutes, seconds = '0'] = fields;
  if (Number(minutes) > 59 || Number(seconds) >= 61) return undefined;
  return [
    [sign + hours, 'hour'],
    [sign + minutes, 'minute'],
    [sign + seconds, 'second'],
  ];
}

/** A fraction spills into the finer fields, except that one of a year is rounded to months. */
function sumOf(quantities: readonly Quantity[], text: string): Exact {
  const sum = { months: 0, days: 0, micros: 0 as Exact };
  const addTime = (micros: Exact): void => {
    sum.micros = addExact(sum.micros, micros);
  };
  const addDays = (days: number): void => {
    sum.days += Math.trunc(days);
    addTime(roundHalfDown((days % 1) * MICROS_A_DAY));
  };
  for (const [amount, unit] of quantities) {
    const [field, length] = UNIT_LENGTHS[unit];
    const [before, after = ''] = amount.replace(/^[+-]/, '').split('.');
    const sign = amount[0] === '-' ? -1 : 1;
    const whole = multiplyExact(toExact(BigInt(before)), sign * length);
    const fraction = sign * Number(`0.${after}`) * length;
    if (field === 'micros') addTime(addExact(whole, roundHalfDown(fraction)));
    else sum[field] += Number(whole);
    if (field === 'days') addDays(fraction);
    else if (unit === 'month') addDays(fraction * DAYS_A_MONTH);
    else if (field === 'months') sum.months += roundHalfEven(fraction);
  }
  return fitsInterval(sum) ? packInterval(sum) : overflows(text);
}

function roundHalfDown(value: number): number {
  return Math.sign(value) * Math.ceil(Math.abs(value) - 0.5) + 0;
}
