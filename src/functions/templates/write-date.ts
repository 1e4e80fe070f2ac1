/** `to_char` for timestamps and intervals. */
import {
  DAY_NAMES,
  dateOf,
  dayOf,
  dayOfYear,
  isoWeekOf,
  isoYearOf,
  JULIAN_DAY_OF_1970,
  MICROS_A_SECOND,
  MONTH_NAMES,
  monthOf,
  startOfIsoYear,
  timeOfDay,
  weekdayOf,
  yearOf,
} from '../../data/calendar.js';
import { raise } from '../../data/failures.js';
import { type Clock, clockOf, DAYS_A_MONTH, unpackInterval } from '../../data/interval.js';
import type { Exact } from '../../data/types.js';
import { type DateToken, dateTemplate } from './date-template.js';
import { inCaseOf, ordinalSuffix, roman } from './tokens.js';

interface Fields extends Clock {
  readonly year: number;
  readonly month: number;
  readonly day: number;
  readonly yearDay: number;
  /** An interval has none. */
  readonly date?: number;
}

function dateIn({ date }: Fields): number {
  return date ?? raise('22007', 'invalid format specification for an interval value');
}

const withoutEra = (year: number): number => (year > 0 ? year : 1 - year);
const isoYear = (fields: Fields): number => withoutEra(isoYearOf(dateIn(fields)));
const seconds = ({ micros }: Fields): number => Math.trunc(micros / MICROS_A_SECOND);
const daySeconds = (fields: Fields): number => 3600 * fields.hours + 60 * fields.minutes + seconds(fields);
const twelveHour = ({ hours }: Fields): number => hours % 12 || 12;

type NumberField = readonly [width: number, read: (fields: Fields) => number];

function fraction(digits: number): NumberField {
  return [digits, ({ micros }) => Math.trunc((micros % MICROS_A_SECOND) / 10 ** (6 - digits))];
}

function century(fields: Fields): number {
  if (fields.date === undefined) return Math.trunc(fields.year / 100);
  return Math.ceil(fields.year / 100) * (yearOf(fields.date) > 0 ? 1 : -1);
}

const NUMBERS: Record<string, NumberField> = {
  HH: [2, twelveHour],
  HH12: [2, twelveHour],
  HH24: [2, ({ hours }) => hours],
  MI: [2, ({ minutes }) => minutes],
  SS: [2, seconds],
  SSSS: [1, daySeconds],
  SSSSS: [1, daySeconds],
  YYYY: [4, ({ year }) => year],
  YYY: [3, ({ year }) => year % 1000],
  YY: [2, ({ year }) => year % 100],
  Y: [1, ({ year }) => year % 10],
  IYYY: [4, isoYear],
  IYY: [3, (fields) => isoYear(fields) % 1000],
  IY: [2, (fields) => isoYear(fields) % 100],
  I: [1, (fields) => isoYear(fields) % 10],
  CC: [2, century],
  Q: [1, ({ month }) => Math.ceil(month / 3)],
  MM: [2, ({ month }) => month],
  WW: [2, ({ yearDay }) => Math.ceil(yearDay / 7)],
  IW: [2, (fields) => isoWeekOf(dateIn(fields))],
  W: [1, ({ day }) => Math.ceil(day / 7)],
  DDD: [3, ({ yearDay }) => yearDay],
  IDDD: [3, (fields) => dateIn(fields) - startOfIsoYear(isoYearOf(dateIn(fields))) + 1],
  DD: [2, ({ day }) => day],
  D: [1, (fields) => weekdayOf(dateIn(fields)) + 1],
  ID: [1, (fields) => weekdayOf(dateIn(fields)) || 7],
  J: [1, (fields) => dateIn(fields) + JULIAN_DAY_OF_1970],
};

/** These keep their zeros under FM. */
const FRACTIONS: Record<string, NumberField> = {
  MS: fraction(3),
  US: fraction(6),
  ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((digits) => [`FF${digits}`, fraction(digits)])),
};

type WordField = readonly [width: number, read: (fields: Fields) => string];

const monthName = (fields: Fields): string => MONTH_NAMES[monthOf(dateIn(fields)) - 1];
const dayName = (fields: Fields): string => DAY_NAMES[weekdayOf(dateIn(fields))];

/** Either word is a keyword for the field, with or without full stops. */
function eitherWord(first: string, second: string, isFirst: (fields: Fields) => boolean): Record<string, WordField> {
  const spellings = [[first, second], [first, second].map((word) => word.replace(/./g, '$&.'))];
  return Object.fromEntries(
    spellings.flatMap((words) =>
      words.map((keyword) => [keyword, [0, (fields: Fields) => words[isFirst(fields) ? 0 : 1]]]),
    ),
  );
}

const WORDS: Record<string, WordField> = {
  MONTH: [9, monthName],
  MON: [0, (fields) => monthName(fields).slice(0, 3)],
  DAY: [9, dayName],
  DY: [0, (fields) => dayName(fields).slice(0, 3)],
  RM: [4, (fields) => roman(monthOf(dateIn(fields)))],
  'Y,YYY': [0, ({ year }) => `${Math.trunc(year / 1000)},${String(year % 1000).padStart(3, '0')}`],
  TZ: [0, () => ''],
  TZH: [0, () => '+00'],
  TZM: [0, () => '00'],
  OF: [0, () => '+00'],
  ...eitherWord('PM', 'AM', ({ hours }) => hours % 24 >= 12),
  ...eitherWord('AD', 'BC', (fields) => yearOf(dateIn(fields)) > 0),
};

function writeToken({ keyword, written, isTight, ordinal }: DateToken, fields: Fields): string {
  if (!keyword) return written;
  if (keyword in WORDS) {
    const [width, read] = WORDS[keyword];
    return inCaseOf(written, read(fields)).padEnd(isTight ? 0 : width);
  }
  const [width, read] = NUMBERS[keyword] ?? FRACTIONS[keyword];
  const value = read(fields);
  // PostgreSQL counts a minus sign towards the width of these fields, and not of the others.
  const signWidth = value < 0 && (keyword.startsWith('DD') || keyword in FRACTIONS) ? 1 : 0;
  const digits = String(Math.abs(value)).padStart(isTight && keyword in NUMBERS ? 0 : width - signWidth, '0');
  return (value < 0 ? '-' : '') + digits + (ordinal ? inCaseOf(ordinal, ordinalSuffix(digits)) : '');
}

function write(fields: Fields, template: string): string | null {
  return template === '' ? null : dateTemplate(template).reduce((text, token) => text + writeToken(token, fields), '');
}

export function writeTimestamp(timestamp: Exact, template: string): string | null {
  const date = dateOf(timestamp);
  const calendar = {
    date,
    year: withoutEra(yearOf(date)),
    month: monthOf(date),
    day: dayOf(date),
    yearDay: dayOfYear(date),
  };
  return write({ ...calendar, ...clockOf(timeOfDay(timestamp)) }, template);
}

export function writeInterval(interval: Exact, template: string): string | null {
  const { months, days, micros } = unpackInterval(interval);
  const calendar = {
    year: Math.trunc(months / 12),
    month: months % 12,
    day: days,
    yearDay: months * DAYS_A_MONTH + days,
  };
  return write({ ...calendar, ...clockOf(micros) }, template);
}
