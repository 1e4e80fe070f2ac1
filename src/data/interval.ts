/** An INTERVAL keeps months, days and microseconds apart, since neither a month nor a day has one length. */
import {
  addMonths,
  checkTimestamp,
  dateOf,
  MICROS_A_DAY,
  MICROS_A_MINUTE,
  MICROS_AN_HOUR,
  timeOfDay,
  timestampAt,
} from './calendar.js';
import {
  addExact,
  divideExact,
  multiplyExact,
  negateExact,
  remainderExact,
  roundHalfEven,
  subtractExact,
  wholeToExact,
} from './exact.js';
import { divisionByZero, raise } from './failures.js';
import { decimal, type Exact, toExact } from './types.js';

export interface Interval {
  readonly months: number;
  readonly days: number;
  readonly micros: Exact;
}

export const DAYS_A_MONTH = 30;
export const SPAN_TYPE = decimal(22, 0);

export function intervalOutOfRange(): never {
  raise('22008', 'interval out of range');
}

export function fitsInterval({ months, days, micros }: Interval): boolean {
  const fitsTime = typeof micros === 'number' || micros === BigInt.asIntN(64, micros);
  return months === (months | 0) && days === (days | 0) && fitsTime;
}

/** Whole days and the rest, both with the sign of the span: what the difference of two timestamps is. */
function justified(span: number): Interval {
  const micros = (span % MICROS_A_DAY) + 0;
  return { months: 0, days: (span - micros) / MICROS_A_DAY + 0, micros };
}

/** The span of an interval that `justified` could have made. */
function spanIfJustified({ months, days, micros }: Interval): number | undefined {
  const isJustified =
    months === 0 && typeof micros === 'number' && Math.abs(micros) < MICROS_A_DAY && days * micros >= 0;
  const span = isJustified ? addExact(multiplyExact(days, MICROS_A_DAY), micros) : undefined;
  return typeof span === 'number' ? span : undefined;
}

/**
 * A justified interval without months is its span, so the commonest intervals are plain numbers that compare and add as
 * such. Any other has its three fields in 128 bits. That would make '36 hours' a number too, so it takes the bits that
 * '1 day 12 hours' leaves free.
 */
export function packInterval(interval: Interval): Exact {
  if (!fitsInterval(interval)) intervalOutOfRange();
  const span = spanIfJustified(interval);
  if (span !== undefined) return span;
  const time = interval.months === 0 && interval.days === 0 ? interval.micros : undefined;
  const { months, days, micros } = typeof time === 'number' ? justified(time) : interval;
  return BigInt.asIntN(128, (BigInt(months) << 96n) + (BigInt(days) << 64n) + BigInt(micros));
}

export function unpackInterval(packed: Exact): Interval {
  if (typeof packed === 'number') return justified(packed);
  const fields = fieldsOf(packed);
  const time = spanIfJustified(fields);
  return time === undefined ? fields : { months: 0, days: 0, micros: time };
}

function fieldsOf(packed: bigint): Interval {
  const micros = BigInt.asIntN(64, packed);
  const upper = (packed - micros) >> 64n;
  const days = BigInt.asIntN(32, upper);
  return { months: Number(BigInt.asIntN(32, (upper - days) >> 32n)), days: Number(days), micros: toExact(micros) };
}

/** The length in microseconds, with months of 30 days: what intervals are compared by. */
export function intervalSpan(packed: Exact): Exact {
  if (typeof packed === 'number') return packed;
  const { months, days, micros } = unpackInterval(packed);
  return addExact(multiplyExact(months * DAYS_A_MONTH + days, MICROS_A_DAY), micros);
}

export function addIntervals(left: Exact, right: Exact): Exact {
  const a = unpackInterval(left);
  const b = unpackInterval(right);
  return packInterval({ months: a.months + b.months, days: a.days + b.days, micros: addExact(a.micros, b.micros) });
}

export function negateInterval(packed: Exact): Exact {
  const { months, days, micros } = unpackInterval(packed);
  return packInterval({ months: -months, days: -days, micros: negateExact(micros) });
}

export function subtractIntervals(left: Exact, right: Exact): Exact {
  const a = unpackInterval(left);
  const b = unpackInterval(right);
  const micros = subtractExact(a.micros, b.micros);
  return packInterval({ months: a.months - b.months, days: a.days - b.days, micros });
}

/** Multiplies or divides each field. A fraction of a month spills into days, and one of a day into time. */
function scaleInterval(packed: Exact, scale: (field: number) => number): Exact {
  const toMillionths = (value: number): number => roundHalfEven(value * 1e6) / 1e6;
  const interval = unpackInterval(packed);
  const months = scale(interval.months);
  const days = scale(interval.days);
  const spiltDays = toMillionths((months % 1) * DAYS_A_MONTH);
  const spiltSeconds = toMillionths(((days % 1) + spiltDays - Math.trunc(spiltDays)) * 86_400);
  const micros = roundHalfEven(scale(Number(interval.micros)) + (spiltSeconds % 86_400) * 1e6);
  if (!Number.isFinite(micros)) intervalOutOfRange();
  return packInterval({
    months: Math.trunc(months),
    days: Math.trunc(days) + Math.trunc(spiltDays) + Math.trunc(spiltSeconds / 86_400),
    micros: wholeToExact(micros),
  });
}

export function multiplyInterval(packed: Exact, factor: number): Exact {
  return scaleInterval(packed, (field) => field * factor);
}

export function divideInterval(packed: Exact, divisor: number): Exact {
  return divisor === 0 ? divisionByZero() : scaleInterval(packed, (field) => field / divisor);
}

export function addToTimestamp(timestamp: Exact, packed: Exact): Exact {
  if (typeof packed === 'number') return checkTimestamp(addExact(timestamp, packed));
  const { months, days, micros } = unpackInterval(packed);
  const date = months === 0 ? dateOf(timestamp) : addMonths(dateOf(timestamp), months);
  return checkTimestamp(addExact(timestampAt(date + days, timeOfDay(timestamp)), micros));
}

export interface Clock {
  readonly hours: number;
  readonly minutes: number;
  /** The seconds and their fraction. */
  readonly micros: number;
}

/** Each field has the sign of the whole. */
export function clockOf(micros: Exact): Clock {
  const withinHour = Number(remainderExact(micros, MICROS_AN_HOUR));
  return {
    hours: Number(divideExact(micros, MICROS_AN_HOUR)),
    minutes: Math.trunc(withinHour / MICROS_A_MINUTE) + 0,
    micros: (withinHour % MICROS_A_MINUTE) + 0,
  };
}
