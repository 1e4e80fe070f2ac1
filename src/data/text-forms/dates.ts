/** Dates print in ISO form. They are read in that, with month names, or as month/day/year. */
import {
  checkDate,
  DAY_NAMES,
  dateOf,
  dayOf,
  daysFromCivil,
  isValidDate,
  MICROS_A_DAY,
  MICROS_A_MINUTE,
  MICROS_A_SECOND,
  MICROS_AN_HOUR,
  MONTH_NAMES,
  monthOf,
  timeOfDay,
  timestampAt,
  yearOf,
} from '../calendar.js';
import { absExact, roundHalfEven } from '../exact.js';
import { invalidInput, notSupported, quoted, raise } from '../failures.js';
import { clockOf } from '../interval.js';
import { DATE, type Exact, type SqlType, TIMESTAMP } from '../types.js';
import { trimSpace } from './numbers.js';

function zeroPadded(value: number, width: number): string {
  return String(value).padStart(width, '0');
}

/** Hours, minutes and seconds, without a sign. */
export function formatClock(time: Exact): string {
  const { hours, minutes, micros } = clockOf(absExact(time));
  const digits = zeroPadded(micros, 8);
  const fraction = `.${digits.slice(2)}`.replace(/\.?0*$/, '');
  return `${zeroPadded(hours, 2)}:${zeroPadded(minutes, 2)}:${digits.slice(0, 2)}${fraction}`;
}

function formatDateAndTime(days: number, time: string): string {
  const year = yearOf(days);
  const date = `${zeroPadded(year > 0 ? year : 1 - year, 4)}-${zeroPadded(monthOf(days), 2)}-${zeroPadded(dayOf(days), 2)}`;
  return year > 0 ? date + time : `${date}${time} BC`;
}

export function formatDate(days: number): string {
  return formatDateAndTime(days, '');
}

export function formatTimestamp(timestamp: Exact): string {
  return formatDateAndTime(dateOf(timestamp), ` ${formatClock(timeOfDay(timestamp))}`);
}

export function parseDate(text: string): number {
  return checkDate(readDateAndTime(text, DATE).days);
}

export function parseTimestamp(text: string): Exact {
  const { days, time } = readDateAndTime(text, TIMESTAMP);
  return timestampAt(days, time);
}

export function fieldOutOfRange(text: string): never {
  raise('22008', `date/time field value out of range: ${quoted(text)}`);
}

const LONGEST_MOMENT = 128;
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d):(\d\d)(\.\d{1,9})?Z?)?$/;
const CLOCK = /(?:(?<=\d)t|(?<![^\s,]))(\d+):(\d+)(?::(\d+)(\.\d*)?)?\s*([ap]m\b)?/;
const COMPACT_CLOCK = /(?<=^\d{8}|^\d{4}-\d\d-\d\d)[t ](\d\d)(\d\d)(\d\d)?(\.\d*)?/;
/** A zone is read and then ignored, as PostgreSQL does for a timestamp without one. */
const ZONE_OFFSET = /^\s*[+-](?:0?\d|1[0-5])(?::?[0-5]\d){0,2}(?![\d:])/;
const ZONE_NAME = /\b(?:z|utc|gmt|[ecmp][sd]t|[cew]es?t|[bij]st|[a-z]+(?:\/[a-z_]+)+)\b/;

/** Words and numbers, of which three may be joined by one kind of punctuation. */
const DATE_SHAPE = /^[a-z\d\s,]*(?:[a-z\d]([./-])[a-z\d]+\1[a-z\d][a-z\d\s,]*)?$/;

interface DateAndTime {
  readonly days: number;
  readonly time: number;
}

function readDateAndTime(text: string, type: SqlType): DateAndTime {
  const iso = ISO.exec(text);
  if (iso) {
    const days = validDays(Number(iso[1]), Number(iso[2]), Number(iso[3]), false);
    const time = iso[4] ? validTime(iso.slice(4)) : 0;
    return days === undefined || time === undefined ? fieldOutOfRange(text) : { days, time };
  }
  const lower = trimSpace(text).toLowerCase();
  if (lower === 'epoch') return { days: 0, time: 0 };
  if (/^([+-]?infinity|now|today|tomorrow|yesterday)$/.test(lower)) notSupported(`the ${type.kind} ${quoted(text)}`);
  if (lower.length > LONGEST_MOMENT) invalidInput(type, text, '22007');

  const clock = CLOCK.exec(lower) ?? COMPACT_CLOCK.exec(lower);
  const date = clock
    ? `${lower.slice(0, clock.index)} ${withoutZone(lower.slice(clock.index + clock[0].length))}`
    : lower;
  const isBc = /(?<![a-z])bc\b/.test(date);
  const [year, month, day] = dateFields(date.replace(/(?<![a-z])(bc|ad)\b/, '')) ?? invalidInput(type, text, '22007');
  const fullYear = year.length <= 2 && !isBc ? nearYear(Number(year)) : Number(year);
  const days = validDays(fullYear, Number(month), Number(day), isBc);
  const time = clock ? validTime(clock.slice(1)) : 0;
  return days === undefined || time === undefined ? fieldOutOfRange(text) : { days, time };
}

function withoutZone(afterClock: string): string {
  return afterClock.replace(ZONE_OFFSET, '').replace(ZONE_NAME, '');
}

/** The year from 1970 to 2069 that ends in these two digits. */
export function nearYear(twoDigits: number): number {
  return twoDigits + (twoDigits < 70 ? 2000 : 1900);
}

function placeAmong(names: readonly string[], word: string): number {
  return names.findIndex((name) => [name, name.slice(0, 3)].some((form) => form.toLowerCase() === word));
}

/** The year, month and day, as written. */
function dateFields(date: string): string[] | undefined {
  if (!DATE_SHAPE.test(date)) return undefined;
  const words = (date.match(/[a-z]+/g) ?? []).filter((word) => placeAmong(DAY_NAMES, word) < 0);
  const numbers: string[] = date.match(/\d+/g) ?? [];
  if (words.length === 0) {
    if (numbers.length === 1) return /^(\d{2}|\d{4,})(\d\d)(\d\d)$/.exec(numbers[0])?.slice(1);
    if (numbers.length !== 3) return undefined;
    return numbers[0].length > 2 ? numbers : [numbers[2], numbers[0], numbers[1]];
  }
  const month = placeAmong(MONTH_NAMES, words[0] === 'sept' ? 'sep' : words[0]) + 1;
  if (words.length > 1 || month === 0 || numbers.length !== 2) return undefined;
  const [year, day] = numbers[0].length > 2 ? numbers : numbers.toReversed();
  return [year, String(month), day];
}

function validDays(writtenYear: number, month: number, day: number, isBc: boolean): number | undefined {
  const year = isBc ? 1 - writtenYear : writtenYear;
  return writtenYear > 0 && isValidDate(year, month, day) ? daysFromCivil(year, month, day) : undefined;
}

function validTime([hour, minute, second = '0', fraction = '', meridiem]: readonly (string | undefined)[]):
  | number
  | undefined {
  if (Number(minute) > 59 || Number(second) > 60 || (meridiem && Number(hour) > 12)) return undefined;
  const hours = meridiem ? (Number(hour) % 12) + (meridiem === 'pm' ? 12 : 0) : Number(hour);
  const micros = Number(second) * MICROS_A_SECOND + roundHalfEven(Number(`0${fraction}`) * MICROS_A_SECOND);
  const time = hours * MICROS_AN_HOUR + Number(minute) * MICROS_A_MINUTE + micros;
  return time <= MICROS_A_DAY ? time : undefined;
}
