/** `to_date` and `to_timestamp`. */
import {
  checkDate,
  DAY_NAMES,
  daysFromCivil,
  isValidDate,
  JULIAN_DAY_OF_1970,
  MICROS_A_MINUTE,
  MICROS_A_SECOND,
  MONTH_NAMES,
  startOfIsoYear,
  timestampAt,
  yearOf,
} from '../../data/calendar.js';
import { notSupported, quoted, raise } from '../../data/failures.js';
import { fieldOutOfRange, nearYear } from '../../data/text-forms/dates.js';
import type { Exact } from '../../data/types.js';
import { type DateToken, dateTemplate } from './date-template.js';
import { roman } from './tokens.js';

type Field =
  | 'year'
  | 'isoYear'
  | 'century'
  | 'month'
  | 'day'
  | 'yearDay'
  | 'isoYearDay'
  | 'week'
  | 'isoWeek'
  | 'monthWeek'
  | 'weekday'
  | 'isoWeekday'
  | 'julian'
  | 'quarter'
  | 'era'
  | 'hour'
  | 'twelveHour'
  | 'meridiem'
  | 'minute'
  | 'second'
  | 'daySeconds'
  | 'micros';

type Fields = Partial<Record<Field, number>>;

/** Each keyword's field, and how many digits it takes when another number follows directly. */
const NUMBERS: Record<string, readonly [Field, number]> = {
  YYYY: ['year', 4],
  YYY: ['year', 3],
  YY: ['year', 2],
  Y: ['year', 1],
  IYYY: ['isoYear', 4],
  IYY: ['isoYear', 3],
  IY: ['isoYear', 2],
  I: ['isoYear', 1],
  CC: ['century', 2],
  Q: ['quarter', 1],
  MM: ['month', 2],
  WW: ['week', 2],
  IW: ['isoWeek', 2],
  W: ['monthWeek', 1],
  DDD: ['yearDay', 3],
  IDDD: ['isoYearDay', 3],
  DD: ['day', 2],
  D: ['weekday', 1],
  ID: ['isoWeekday', 1],
  J: ['julian', 7],
  HH24: ['hour', 2],
  HH12: ['twelveHour', 2],
  HH: ['twelveHour', 2],
  MI: ['minute', 2],
  SS: ['second', 2],
  SSSS: ['daySeconds', 4],
  SSSSS: ['daySeconds', 5],
  MS: ['micros', 3],
  US: ['micros', 6],
  ...Object.fromEntries([1, 2, 3, 4, 5, 6].map((digits) => [`FF${digits}`, ['micros', digits]])),
};

const shortened = (names: readonly string[]): string[] => names.map((name) => name.slice(0, 3));

/** Each keyword's field, and the words for its values 1, 2 and so on. */
const WORDS: Record<string, readonly [Field, readonly string[]]> = {
  MONTH: ['month', MONTH_NAMES],
  MON: ['month', shortened(MONTH_NAMES)],
  RM: ['month', MONTH_NAMES.map((_, i) => roman(i + 1))],
  DAY: ['weekday', DAY_NAMES],
  DY: ['weekday', shortened(DAY_NAMES)],
  ...eitherWord('meridiem', 'AM', 'PM'),
  ...eitherWord('meridiem', 'A.M.', 'P.M.'),
  ...eitherWord('era', 'AD', 'BC'),
  ...eitherWord('era', 'A.D.', 'B.C.'),
};
const PM = 2;
const BC = 2;

function eitherWord(field: Field, ...words: string[]): Record<string, [Field, string[]]> {
  return Object.fromEntries(words.map((word) => [word, [field, words]]));
}

function invalid(message: string): never {
  raise('22007', message);
}

/** Reads from the start of `rest`, and returns the field, its value and the length of its text. */
function readField(
  { keyword = '', written, isTight, ordinal }: DateToken,
  next: DateToken | undefined,
  rest: string,
): [Field, number, number] {
  const refuse = (): never => invalid(`invalid value ${quoted(rest)} for ${quoted(written)}`);
  if (keyword in WORDS) {
    const [field, words] = WORDS[keyword];
    const found = words.filter((word) => rest.slice(0, word.length).toUpperCase() === word.toUpperCase());
    const word = found.sort((a, b) => b.length - a.length)[0] ?? refuse();
    return [field, words.indexOf(word) + 1, word.length];
  }
  const [field, width] = NUMBERS[keyword] ?? notSupported(`reading ${written}`);
  const isFixed = !isTight && !ordinal && next && (next.keyword ? next.keyword in NUMBERS : /\d/.test(next.written));
  const [digits] = /^[+-]?\d+/.exec(isFixed ? rest.slice(0, width) : rest) ?? refuse();
  if (isFixed && digits.length < width) refuse();
  return [field, numberIn(field, digits, width), digits.length + (ordinal ? 2 : 0)];
}

function numberIn(field: Field, digits: string, width: number): number {
  const value = Number(digits);
  if (Math.abs(value) >= 2 ** 31) fieldOutOfRange(digits);
  if (field === 'micros') {
    const places = Math.min(digits.length, 6);
    return Math.round((value / 10 ** places) * 10 ** width) * 10 ** (6 - width);
  }
  if ((field !== 'year' && field !== 'isoYear') || width === 4 || digits.length >= 4) return value;
  // A short year is the one nearest to 2020.
  if (value < 100) return nearYear(value);
  return value + (value < 520 ? 2000 : 1000);
}

/** Separators need not match: any in the template skips any one in the text. Fields missing at the end are left out. */
function readFields(text: string, template: string): Fields {
  const fields: Fields = {};
  const tokens = dateTemplate(template);
  let rest = text;
  for (const [i, token] of tokens.entries()) {
    if (token.keyword || i === 0) rest = rest.trimStart();
    if (rest === '') break;
    if (!token.keyword) {
      rest = rest.replace(/[\p{L}\d]/u.test(token.written) ? /^./su : /^[^\p{L}\d]/u, '');
      continue;
    }
    const [field, value, length] = readField(token, tokens[i + 1], rest);
    if ((fields[field] || value) !== value) invalid(`conflicting values for ${quoted(token.written)}`);
    fields[field] = value;
    rest = rest.slice(length);
    if (tokens[i + 1]?.written !== ' ') rest = rest.trimStart();
  }
  return fields;
}

function yearIn({ year, isoYear, century, era }: Fields): number {
  let written = year ?? isoYear ?? 0;
  if (century && year === undefined) written = 100 * century - 99;
  else if (century) notSupported('reading CC together with a year');
  const signed = era === BC ? -written : written;
  return signed < 0 ? signed + 1 : signed;
}

function isoDateIn(fields: Fields): number {
  const { year, month, day, yearDay, week, isoWeek = 1, isoWeekday, weekday, isoYearDay } = fields;
  if ((year ?? month ?? day ?? yearDay ?? week) !== undefined) invalid('invalid combination of date conventions');
  const dayInWeek = isoWeekday ?? (weekday === undefined ? 1 : weekday - 1 || 7);
  return startOfIsoYear(yearIn(fields)) + (isoYearDay ?? 7 * (isoWeek - 1) + dayInWeek) - 1;
}

function dateIn(fields: Fields, text: string): number {
  const { julian, isoYear, isoWeek, isoYearDay, week, monthWeek } = fields;
  if (julian) return julian - JULIAN_DAY_OF_1970;
  if ((isoYear ?? isoWeek ?? isoYearDay) !== undefined) return isoDateIn(fields);
  const year = yearIn(fields);
  const yearDay = week ? 7 * week - 6 : fields.yearDay;
  if (yearDay) {
    const date = daysFromCivil(year, 1, yearDay);
    return yearOf(date) === year ? date : fieldOutOfRange(text);
  }
  const month = fields.month || 1;
  const day = monthWeek ? 7 * monthWeek - 6 : fields.day || 1;
  return isValidDate(year, month, day) ? daysFromCivil(year, month, day) : fieldOutOfRange(text);
}

function timeIn(fields: Fields, text: string): number {
  const { twelveHour, meridiem, minute = 0, second = 0, daySeconds = 0, micros = 0 } = fields;
  let hour = twelveHour ?? fields.hour ?? 0;
  if (twelveHour !== undefined || meridiem) {
    if (hour < 1 || hour > 12) invalid(`hour "${hour}" is invalid for the 12-hour clock`);
    hour = (hour % 12) + (meridiem === PM ? 12 : 0);
  }
  const limits = [
    [hour, 24],
    [minute, 60],
    [second, 60],
    [daySeconds, 86_400],
    [micros, MICROS_A_SECOND + 1],
  ];
  if (limits.some(([value, limit]) => value < 0 || value >= limit)) fieldOutOfRange(text);
  const sinceMidnight = (60 * hour + minute) * MICROS_A_MINUTE + second * MICROS_A_SECOND;
  return (sinceMidnight || daySeconds * MICROS_A_SECOND) + micros;
}

export function readDate(text: string, template: string): number {
  return checkDate(dateIn(readFields(text, template), text));
}

export function readTimestamp(text: string, template: string): Exact {
  const fields = readFields(text, template);
  return timestampAt(dateIn(fields, text), timeIn(fields, text));
}
