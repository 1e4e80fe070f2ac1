/** Operators and functions that move, subtract and build dates, timestamps and intervals. */
import {
  checkDate,
  checkTimestamp,
  dateOf,
  dayOf,
  daysFromCivil,
  daysInMonth,
  isValidDate,
  MICROS_A_DAY,
  MICROS_A_MINUTE,
  MICROS_A_SECOND,
  MICROS_AN_HOUR,
  monthOf,
  timeOfDay,
  timestampAt,
  yearOf,
} from '../../data/calendar.js';
import {
  addExact,
  divideExact,
  divideRounding,
  multiplyExact,
  remainderExact,
  roundHalfEven,
  subtractExact,
  wholeToExact,
} from '../../data/exact.js';
import { notSupported, raise } from '../../data/failures.js';
import {
  addIntervals,
  addToTimestamp,
  DAYS_A_MONTH,
  divideInterval,
  type Interval,
  intervalOutOfRange,
  intervalSpan,
  multiplyInterval,
  negateInterval,
  packInterval,
  SPAN_TYPE,
  subtractIntervals,
  unpackInterval,
} from '../../data/interval.js';
import { fieldOutOfRange } from '../../data/text-forms/dates.js';
import type { Exact } from '../../data/types.js';
import { fallible, type Overload, safe } from '../overload.js';

function subtractInterval(timestamp: Exact, interval: Exact): Exact {
  return addToTimestamp(timestamp, negateInterval(interval));
}

/** Moves whole days out of the time, and gives both one sign. */
function justifyHours({ months, days, micros }: Interval): Interval {
  const total = addExact(multiplyExact(days, MICROS_A_DAY), micros);
  return { months, days: Number(divideExact(total, MICROS_A_DAY)), micros: remainderExact(total, MICROS_A_DAY) };
}

function justifyDays({ months, days, micros }: Interval): Interval {
  const total = months * DAYS_A_MONTH + days;
  return { months: Math.trunc(total / DAYS_A_MONTH), days: total % DAYS_A_MONTH, micros };
}

function justifyInterval(packed: Exact): Exact {
  return packInterval(justifyDays(justifyHours({ months: 0, days: 0, micros: intervalSpan(packed) })));
}

function difference(a: Exact, b: Exact): Exact {
  const micros = subtractExact(a, b);
  if (typeof micros === 'number') return micros;
  return packInterval(justifyHours(unpackInterval(packInterval({ months: 0, days: 0, micros }))));
}

/** Subtracts field by field, borrowing from the month of the earlier date. */
function age(later: Exact, earlier: Exact): Exact {
  if (later < earlier) return negateInterval(age(earlier, later));
  const [to, from] = [dateOf(later), dateOf(earlier)];
  const time = timeOfDay(later) - timeOfDay(earlier);
  const days = dayOf(to) - dayOf(from) - Number(time < 0);
  return packInterval({
    months: 12 * (yearOf(to) - yearOf(from)) + monthOf(to) - monthOf(from) - Number(days < 0),
    days: days < 0 ? days + daysInMonth(yearOf(from), monthOf(from)) : days,
    micros: time < 0 ? time + MICROS_A_DAY : time,
  });
}

function dateBin(stride: Exact, timestamp: Exact, origin: Exact): Exact {
  if (unpackInterval(stride).months !== 0) notSupported('a stride of months or years');
  const width = intervalSpan(stride);
  if (width <= 0) raise('22008', 'stride must be greater than zero');
  const bins = divideRounding(subtractExact(timestamp, origin), width, 'floor');
  return checkTimestamp(addExact(origin, multiplyExact(bins, width)));
}

/** A negative year is BC. */
function makeDate(writtenYear: number, month: number, day: number): number {
  const year = writtenYear < 0 ? writtenYear + 1 : writtenYear;
  if (writtenYear === 0 || !isValidDate(year, month, day)) fieldOutOfRange(`${writtenYear}-${month}-${day}`);
  return checkDate(daysFromCivil(year, month, day));
}

function secondsToMicros(seconds: number, outOfRange: () => never): Exact {
  const micros = roundHalfEven(seconds * MICROS_A_SECOND);
  return Number.isFinite(micros) ? wholeToExact(micros) : outOfRange();
}

function makeTimestamp(year: number, month: number, day: number, hour: number, minute: number, second: number): Exact {
  const time = hour * MICROS_AN_HOUR + minute * MICROS_A_MINUTE + roundHalfEven(second * MICROS_A_SECOND);
  const isValid = hour >= 0 && minute >= 0 && minute < 60 && second >= 0 && second <= 60 && time <= MICROS_A_DAY;
  return isValid ? timestampAt(makeDate(year, month, day), time) : fieldOutOfRange(`${hour}:${minute}:${second}`);
}

function makeInterval(years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0): Exact {
  const micros = addExact(
    multiplyExact(60 * hours + minutes, MICROS_A_MINUTE),
    secondsToMicros(seconds, intervalOutOfRange),
  );
  return packInterval({ months: 12 * years + months, days: 7 * weeks + days, micros });
}

function fromEpoch(seconds: number): Exact {
  return checkTimestamp(secondsToMicros(seconds, () => raise('22008', 'timestamp out of range')));
}

type Bound = Exact | null;

/** The start, and the end if both are known. */
function period(a: Bound, b: Bound): [Bound, Bound] {
  if (a === null) return [b, null];
  return b !== null && b < a ? [b, a] : [a, b];
}

function overlaps(a: Bound, b: Bound, c: Bound, d: Bound): boolean | null {
  const [[start, end], [otherStart, otherEnd]] = [period(a, b), period(c, d)];
  if (start === null || otherStart === null) return null;
  const bothEnd = end !== null && otherEnd !== null;
  if (start === otherStart) return bothEnd ? true : null;
  const [laterStart, earlierEnd] = start > otherStart ? [start, otherEnd] : [otherStart, end];
  if (earlierEnd !== null && laterStart < earlierEnd) return true;
  return bothEnd ? false : null;
}

const integers = (count: number): 'integer'[] => Array(count).fill('integer');

export const DATE_ARITHMETIC: readonly Overload[] = [
  fallible('+', ['date', 'integer'], 'date', (date: number, days: number) => checkDate(date + days)),
  fallible('+', ['integer', 'date'], 'date', (days: number, date: number) => checkDate(date + days)),
  fallible('-', ['date', 'integer'], 'date', (date: number, days: number) => checkDate(date - days)),
  safe('-', ['date', 'date'], 'integer', (a: number, b: number) => a - b),

  fallible('+', ['timestamp', 'interval'], 'timestamp', addToTimestamp),
  fallible('+', ['interval', 'timestamp'], 'timestamp', (interval: Exact, at: Exact) => addToTimestamp(at, interval)),
  fallible('-', ['timestamp', 'interval'], 'timestamp', subtractInterval),
  fallible('-', ['timestamp', 'timestamp'], 'interval', difference),
  fallible('age', ['timestamp', 'timestamp'], 'interval', age),
  fallible('date_bin', ['interval', 'timestamp', 'timestamp'], 'timestamp', dateBin),
  safe('overlaps', ['timestamp', 'timestamp', 'timestamp', 'timestamp'], 'boolean', overlaps, {
    strict: false,
    nullable: true,
  }),

  fallible('+', ['interval', 'interval'], 'interval', addIntervals),
  fallible('-', ['interval', 'interval'], 'interval', subtractIntervals),
  fallible('negate', ['interval'], 'interval', negateInterval),
  fallible('*', ['interval', 'double'], 'interval', multiplyInterval),
  fallible('*', ['double', 'interval'], 'interval', (factor: number, interval: Exact) =>
    multiplyInterval(interval, factor),
  ),
  fallible('/', ['interval', 'double'], 'interval', divideInterval),
  fallible('justify_hours', ['interval'], 'interval', (a: Exact) => packInterval(justifyHours(unpackInterval(a)))),
  fallible('justify_days', ['interval'], 'interval', (a: Exact) => packInterval(justifyDays(unpackInterval(a)))),
  fallible('justify_interval', ['interval'], 'interval', justifyInterval),
  safe('interval_span', ['interval'], SPAN_TYPE, intervalSpan),

  fallible('make_date', integers(3), 'date', makeDate),
  fallible('make_timestamp', [...integers(5), 'double'], 'timestamp', makeTimestamp),
  fallible('make_interval', [...integers(6), 'double'], 'interval', makeInterval, { optional: 7 }),
  fallible('to_timestamp', ['double'], 'timestamp', fromEpoch),
  ...(['date', 'timestamp', 'interval'] as const).map((kind) => safe('isfinite', [kind], 'boolean', () => true)),
];
