/** The spellings of dates and times. */
import { daysFromCivil, daysInMonth, MICROS_A_DAY, MONTH_NAMES } from '../../data/calendar.js';
import { type Exact, toExact } from '../../data/types.js';

export type DateOrder = 'dmy' | 'mdy' | 'ymd';

const [DASH, COLON, SPACE, POINT, T, Z, ZERO] = Buffer.from('-: .TZ0');
/** As in POSIX, 69 is 1969 and 68 is 2068. */
const CENTURY_PIVOT = 69;

/** The first day of each month met so far. */
const monthStarts = new Int32Array(12 * 10_001);

/** A date, and perhaps a time. One object is read into again and again. */
export class DateTimeReader {
  days = 0;
  /** From midnight in UTC, so a zone can take it outside the day. It starts as a fraction so that V8 stores a double. */
  micros = 0.5;
  hasTime = false;

  get timestamp(): Exact {
    const micros = this.days * MICROS_A_DAY + this.micros;
    if (Math.abs(this.days) < 100_000) return micros;
    return toExact(BigInt(this.days) * BigInt(MICROS_A_DAY) + BigInt(this.micros));
  }

  /** Reads `2024-01-31` and `2024-01-31T12:00:00.5Z` without making a string. */
  readIso(bytes: Uint8Array, start: number, end: number): boolean {
    if (end - start < 10 || bytes[start + 4] !== DASH || bytes[start + 7] !== DASH) return false;
    const year = 100 * twoDigits(bytes, start) + twoDigits(bytes, start + 2);
    if (!this.setDate(year, twoDigits(bytes, start + 5), twoDigits(bytes, start + 8))) return false;
    return end - start === 10 || this.readIsoTime(bytes, start + 10, bytes[end - 1] === Z ? end - 1 : end);
  }

  /** Without an order, only spellings that have just one meaning are read. */
  read(spelling: string, order: DateOrder | undefined): boolean {
    const match = spelling.length <= 64 ? DATE_AND_TIME.exec(spelling) : null;
    if (!match) return false;
    const [, date, hour, minute, second = 0, fraction = 0, half, zoneSign, zoneHours = 0, zoneMinutes = 0] = match;
    const parts = dateParts(date, order);
    if (!parts || !this.setDate(...parts)) return false;
    if (hour === undefined) return true;
    if (half && (+hour < 1 || +hour > 12)) return false;
    const hours = half ? (+hour % 12) + (/p/i.test(half) ? 12 : 0) : +hour;
    const zone = (zoneSign === '-' ? -1 : 1) * (60 * +zoneHours + +zoneMinutes);
    return this.setTime(hours, +minute, +second, Math.round(1e6 * Number(`0.${fraction}`)) - 60e6 * zone);
  }

  private readIsoTime(bytes: Uint8Array, at: number, end: number): boolean {
    const isShaped = (bytes[at] === SPACE || bytes[at] === T) && bytes[at + 3] === COLON && bytes[at + 6] === COLON;
    const length = end - at;
    if (!isShaped || (length !== 9 && (length < 11 || length > 16 || bytes[at + 9] !== POINT))) return false;
    let micros = 0;
    for (let i = at + 10; i < at + 16; i++) {
      const digit = i < end ? bytes[i] - ZERO : 0;
      if (digit >>> 0 > 9) return false;
      micros = 10 * micros + digit;
    }
    return this.setTime(twoDigits(bytes, at + 1), twoDigits(bytes, at + 4), twoDigits(bytes, at + 7), micros);
  }

  private setDate(year: number, month: number, day: number): boolean {
    if (year < 1 || month < 1 || month > 12 || day < 1 || (day > 28 && day > daysInMonth(year, month))) return false;
    const index = 12 * year + month;
    monthStarts[index] ||= daysFromCivil(year, month, 1);
    this.days = monthStarts[index] + day - 1;
    this.micros = 0;
    this.hasTime = false;
    return true;
  }

  private setTime(hour: number, minute: number, second: number, micros: number): boolean {
    if (hour >>> 0 > 23 || minute >>> 0 > 59 || second >>> 0 > 59) return false;
    this.micros = ((hour * 60 + minute) * 60 + second) * 1e6 + micros;
    this.hasTime = true;
    return true;
  }
}

/** Far below zero unless both are digits. */
function twoDigits(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - ZERO;
  const ones = bytes[at + 1] - ZERO;
  return tens >>> 0 <= 9 && ones >>> 0 <= 9 ? 10 * tens + ones : -100_000;
}

const TIME = String.raw`(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?(?:\s?([ap]m))?`;
const ZONE = String.raw`\s?(?:Z|UTC|GMT|(?:UTC|GMT)?([-+])([01]\d)(?::?([0-5]\d))?)`;
const DATE_AND_TIME = new RegExp(`^(.{6,}?)(?:(?:T|,?\\s+)${TIME}(?:${ZONE})?)?$`, 'i');
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
/** Only slashes go with a year of two digits: 1.2.24 is more often a version. */
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|(?<=\/)\d\d)$/;
const SHORT = /^(\d\d?)([-/.])(\d\d?)\2(\d\d)$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const DAY_THEN_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)$/i;
const NAME_THEN_DAY = /^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})$/i;

function dateParts(date: string, order: DateOrder | undefined): [year: number, month: number, day: number] | undefined {
  let match = YEAR_FIRST.exec(date) ?? (order === 'ymd' ? SHORT.exec(date) : null);
  if (match) return [fullYear(match[1]), +match[3], +match[4]];
  match = YEAR_LAST.exec(date);
  if (match && order === 'dmy') return [fullYear(match[4]), +match[3], +match[1]];
  if (match && order === 'mdy') return [fullYear(match[4]), +match[1], +match[3]];
  const named = date.replace(WEEKDAY, '');
  match = DAY_THEN_NAME.exec(named);
  if (match) return [fullYear(match[3]), monthNumber(match[2]), +match[1]];
  match = NAME_THEN_DAY.exec(named);
  return match ? [+match[3], monthNumber(match[1]), +match[2]] : undefined;
}

function fullYear(digits: string): number {
  if (digits.length === 4) return +digits;
  return +digits + (+digits < CENTURY_PIVOT ? 2000 : 1900);
}

function monthNumber(name: string): number {
  return 1 + MONTH_NAMES.findIndex((month) => month.toLowerCase().startsWith(name.toLowerCase()));
}
