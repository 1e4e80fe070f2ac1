/** `extract`, `date_part` and `date_trunc`. */
import {
  dateOf,
  dayOf,
  dayOfYear,
  daysFromCivil,
  isoWeekOf,
  isoYearOf,
  JULIAN_DAY_OF_1970,
  MICROS_A_DAY,
  MICROS_A_MINUTE,
  MICROS_AN_HOUR,
  modulo,
  mondayOf,
  monthOf,
  timeOfDay,
  timestampAt,
  weekdayOf,
  yearOf,
} from '../../data/calendar.js';
import {
  addExact,
  divideRounding,
  exactToDouble,
  multiplyExact,
  powerOfTen,
  remainderExact,
  subtractExact,
} from '../../data/exact.js';
import { invalidArgument, notSupported, quoted } from '../../data/failures.js';
import { clockOf, DAYS_A_MONTH, type Interval, packInterval, unpackInterval } from '../../data/interval.js';
import type { Exact } from '../../data/types.js';
import { UNIT_LENGTHS, type Unit, unitNamed } from '../../data/units.js';
import { decimalHolding, fallible, type Overload, safe } from '../overload.js';

type Source = 'date' | 'timestamp' | 'interval';

/** Reads a field as the digits of a DECIMAL. */
interface Field<Input> {
  readonly read: (input: Input) => Exact;
  readonly digits: number;
  readonly scale: number;
}

function field<Input>(read: (input: Input) => Exact, digits = 10, scale = 0): Field<Input> {
  return { read, digits, scale };
}

function through<Input>(
  fields: Record<string, Field<Input>>,
  part: (value: Exact) => Input,
): Record<string, Field<Exact>> {
  const entries = Object.entries(fields);
  return Object.fromEntries(
    entries.map(([name, { read, digits, scale }]) => [name, field((value: Exact) => read(part(value)), digits, scale)]),
  );
}

/** There is no year, century or millennium 0. */
const skippingZero = (count: number): number => (count > 0 ? count : count - 1);
const quotient = (value: number, divisor: number): number => Math.trunc(value / divisor) + 0;

const CALENDAR_FIELDS: Record<string, Field<number>> = {
  day: field(dayOf),
  dow: field(weekdayOf),
  isodow: field((days) => weekdayOf(days) || 7),
  doy: field(dayOfYear),
  week: field(isoWeekOf),
  month: field(monthOf),
  quarter: field((days) => Math.ceil(monthOf(days) / 3)),
  year: field((days) => skippingZero(yearOf(days))),
  isoyear: field((days) => skippingZero(isoYearOf(days))),
  decade: field((days) => Math.floor(yearOf(days) / 10)),
  century: field((days) => skippingZero(Math.ceil(yearOf(days) / 100))),
  millennium: field((days) => skippingZero(Math.ceil(yearOf(days) / 1000))),
};

const CLOCK_FIELDS: Record<string, Field<Exact>> = {
  microsecond: field((time) => remainderExact(time, MICROS_A_MINUTE)),
  millisecond: field((time) => remainderExact(time, MICROS_A_MINUTE), 5, 3),
  second: field((time) => remainderExact(time, MICROS_A_MINUTE), 2, 6),
  minute: field((time) => clockOf(time).minutes),
  hour: field((time) => clockOf(time).hours),
};

/** A year counts as 365.25 days here. */
function epochOf({ months, days, micros }: Interval): Exact {
  const hours = quotient(months, 12) * 8766 + 24 * ((months % 12) * DAYS_A_MONTH + days);
  return addExact(multiplyExact(hours, MICROS_AN_HOUR), micros);
}

const INTERVAL_FIELDS: Record<string, Field<Interval>> = {
  day: field(({ days }) => days),
  week: field(({ days }) => quotient(days, 7)),
  month: field(({ months }) => (months % 12) + 0),
  quarter: field(({ months }) => (months < 0 ? -1 : 1) * (quotient(Math.abs(months) % 12, 3) + 1)),
  year: field(({ months }) => quotient(months, 12)),
  decade: field(({ months }) => quotient(months, 120)),
  century: field(({ months }) => quotient(months, 1200)),
  millennium: field(({ months }) => quotient(months, 12_000)),
  epoch: field(epochOf, 16, 6),
};

function julianDayOf(timestamp: Exact): Exact {
  const sinceStart = addExact(timestamp, multiplyExact(JULIAN_DAY_OF_1970, MICROS_A_DAY));
  return divideRounding(multiplyExact(sinceStart, powerOfTen(20)), MICROS_A_DAY);
}

const FIELDS: Record<Source, Record<string, Field<Exact>>> = {
  date: {
    ...through(CALENDAR_FIELDS, Number),
    epoch: field((days) => multiplyExact(days, 86_400), 15),
    julian: field((days) => addExact(days, JULIAN_DAY_OF_1970)),
  },
  timestamp: {
    ...through(CALENDAR_FIELDS, dateOf),
    ...through(CLOCK_FIELDS, timeOfDay),
    epoch: field((timestamp) => timestamp, 13, 6),
    julian: field(julianDayOf, 9, 20),
  },
  interval: {
    ...through(INTERVAL_FIELDS, unpackInterval),
    ...through(CLOCK_FIELDS, (packed) => unpackInterval(packed).micros),
  },
};

function noSuchUnit(word: string, source: Source, exists: boolean): never {
  const unit = `unit ${quoted(word)}`;
  if (exists) notSupported(`${unit} of type ${source.toUpperCase()}`);
  return invalidArgument(`${unit} not recognized for type ${source.toUpperCase()}`);
}

/** The usual name of a field that values of this type have. */
export function fieldNamed(word: string, source: Source): string {
  const name = unitNamed(word) ?? word.toLowerCase();
  if (Object.hasOwn(FIELDS[source], name)) return name;
  return noSuchUnit(word, source, Object.hasOwn(FIELDS.timestamp, name) || name.startsWith('timezone'));
}

function datePart(source: Source): (word: string, value: Exact) => number {
  return (word, value) => {
    const { read, scale } = FIELDS[source][fieldNamed(word, source)];
    return exactToDouble(read(value), scale);
  };
}

function startOf(unit: Unit, days: number): number {
  const [field, length] = UNIT_LENGTHS[unit];
  if (field === 'days') return unit === 'week' ? mondayOf(days) : days;
  const month = 12 * yearOf(days) + monthOf(days) - 1;
  // Centuries and millennia begin with their year 1.
  const first = month - modulo(unit === 'century' || unit === 'millennium' ? month - 12 : month, length);
  return daysFromCivil(Math.floor(first / 12), modulo(first, 12) + 1, 1);
}

function truncateTimestamp(word: string, timestamp: Exact): Exact {
  const unit = unitNamed(word) ?? noSuchUnit(word, 'timestamp', false);
  const [field, length] = UNIT_LENGTHS[unit];
  if (field === 'micros') return subtractExact(timestamp, timeOfDay(timestamp) % length);
  return timestampAt(startOf(unit, dateOf(timestamp)));
}

function truncateInterval(word: string, packed: Exact): Exact {
  const unit = unitNamed(word);
  if (!unit || unit === 'week') noSuchUnit(word, 'interval', unit !== undefined);
  const [field, length] = UNIT_LENGTHS[unit];
  const { months, days, micros } = unpackInterval(packed);
  if (field === 'months') return packInterval({ months: months - (months % length), days: 0, micros: 0 });
  return packInterval({
    months,
    days,
    micros: field === 'days' ? 0 : subtractExact(micros, remainderExact(micros, length)),
  });
}

const extractions = (Object.keys(FIELDS) as Source[]).flatMap((source) =>
  Object.entries(FIELDS[source]).map(([name, { read, digits, scale }]) =>
    safe(`extract_${name}`, [source], decimalHolding(digits, scale), read),
  ),
);

export const DATE_FIELDS: readonly Overload[] = [
  ...extractions,
  fallible('date_part', ['text', 'timestamp'], 'double', datePart('timestamp')),
  fallible('date_part', ['text', 'interval'], 'double', datePart('interval')),
  fallible('date_trunc', ['text', 'timestamp'], 'timestamp', truncateTimestamp),
  fallible('date_trunc', ['text', 'interval'], 'interval', truncateInterval),
];
