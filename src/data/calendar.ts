/** The proleptic Gregorian calendar. Dates are days since 1970-01-01; year 0 is 1 BC. */
import { addExact, multiplyExact } from './exact.js';
import { raise } from './failures.js';
import type { Exact } from './types.js';

export const MICROS_A_SECOND = 1_000_000;
export const MICROS_A_MINUTE = 60 * MICROS_A_SECOND;
export const MICROS_AN_HOUR = 60 * MICROS_A_MINUTE;
export const MICROS_A_DAY = 24 * MICROS_AN_HOUR;
export const JULIAN_DAY_OF_1970 = 2_440_588;

export const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');
export const DAY_NAMES = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const DAYS_IN_400_YEARS = 146_097;
/** The arithmetic counts years from 1 March, which puts the leap day last. This is 0000-03-01. */
const FIRST_MARCH = -719_468;

const FIRST_DATE = -JULIAN_DAY_OF_1970;
const LAST_DATE = daysFromCivil(5_874_897, 12, 31);
const FIRST_TIMESTAMP = multiplyExact(FIRST_DATE, MICROS_A_DAY);
const END_OF_TIMESTAMPS = multiplyExact(daysFromCivil(294_277, 1, 1), MICROS_A_DAY);

function startOfMarchYear(year: number): number {
  return FIRST_MARCH + 365 * year + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

function marchYearOf(days: number): number {
  const guess = Math.floor((400 * (days - FIRST_MARCH + 2)) / DAYS_IN_400_YEARS);
  return startOfMarchYear(guess) > days ? guess - 1 : guess;
}

function daysSinceMarch(days: number): number {
  return days - startOfMarchYear(marchYearOf(days));
}

/** From March on, every five months have 153 days. */
function monthsIn(daysSinceMarch: number): number {
  return Math.floor((5 * daysSinceMarch + 2) / 153);
}

function daysIn(monthsSinceMarch: number): number {
  return Math.floor((153 * monthsSinceMarch + 2) / 5);
}

export function daysFromCivil(year: number, month: number, day: number): number {
  return startOfMarchYear(month > 2 ? year : year - 1) + daysIn((month + 9) % 12) + day - 1;
}

export function yearOf(days: number): number {
  const year = marchYearOf(days);
  return days - startOfMarchYear(year) >= 306 ? year + 1 : year;
}

export function monthOf(days: number): number {
  return ((monthsIn(daysSinceMarch(days)) + 2) % 12) + 1;
}

export function dayOf(days: number): number {
  const since = daysSinceMarch(days);
  return since - daysIn(monthsIn(since)) + 1;
}

export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

/** Sunday is 0. */
export function weekdayOf(days: number): number {
  return modulo(days + 4, 7);
}

export function mondayOf(days: number): number {
  return days - modulo(days + 3, 7);
}

export function dayOfYear(days: number): number {
  return days - daysFromCivil(yearOf(days), 1, 1) + 1;
}

/** An ISO week belongs to the year of its Thursday. */
export function isoYearOf(days: number): number {
  return yearOf(mondayOf(days) + 3);
}

export function isoWeekOf(days: number): number {
  return Math.ceil(dayOfYear(mondayOf(days) + 3) / 7);
}

export function startOfIsoYear(year: number): number {
  return mondayOf(daysFromCivil(year, 1, 4));
}

export function daysInMonth(year: number, month: number): number {
  return month === 12 ? 31 : daysFromCivil(year, month + 1, 1) - daysFromCivil(year, month, 1);
}

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month));
}

/** A day that the new month lacks becomes its last. */
export function addMonths(days: number, months: number): number {
  const total = 12 * yearOf(days) + monthOf(days) - 1 + months;
  const year = Math.floor(total / 12);
  const month = modulo(total, 12) + 1;
  return daysFromCivil(year, month, Math.min(dayOf(days), daysInMonth(year, month)));
}

export function checkDate(days: number): number {
  return days >= FIRST_DATE && days <= LAST_DATE ? days : raise('22008', 'date out of range');
}

export function checkTimestamp(micros: Exact): Exact {
  if (typeof micros === 'number' || (micros >= FIRST_TIMESTAMP && micros < END_OF_TIMESTAMPS)) return micros;
  return raise('22008', 'timestamp out of range');
}

export function timestampAt(days: number, micros: Exact = 0): Exact {
  return checkTimestamp(addExact(multiplyExact(days, MICROS_A_DAY), micros));
}

/** Microseconds since midnight. */
export function timeOfDay(timestamp: Exact): number {
  return modulo(typeof timestamp === 'number' ? timestamp : Number(timestamp % BigInt(MICROS_A_DAY)), MICROS_A_DAY);
}

export function dateOf(timestamp: Exact): number {
  return Math.round((Number(timestamp) - timeOfDay(timestamp)) / MICROS_A_DAY) + 0;
}
