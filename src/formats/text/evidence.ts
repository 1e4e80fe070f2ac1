/** What the cells of a column say about its type. Every cell is seen, so a late surprise cannot be missed. */
import { BARE, type CellColumn, MISSING, NESTED } from './cells.js';
import { type DateOrder, DateTimeReader } from './dates.js';
import { type DecimalMark, PlainNumber, readNonFinite, readNumber } from './numbers.js';

/** The ways to read a column, as bits. Each cell rules out those that it does not fit; with none left it is text. */
export const Reading = { point: 1, comma: 2, boolean: 4, dmy: 8, mdy: 16, ymd: 32 } as const;
export const NUMBERS = Reading.point | Reading.comma;
export const DATES = Reading.dmy | Reading.mdy | Reading.ymd;
export const MARK_READINGS = { '.': Reading.point, ',': Reading.comma } as const;

/** What some cell has, as bits. */
export const Trait = {
  /** These two have the bits of their readings. */
  pointFraction: 1,
  commaFraction: 2,
  /** An exponent, NaN or an infinity. */
  float: 4,
  time: 8,
  nested: 16,
  /** More than a blank or a word for NULL. */
  value: 32,
  beyondBigint: 64,
} as const;

/** What databases, R and spreadsheets write for NULL. In a column of text they are text. */
const NULL_WORDS = new Set(['', 'NULL', 'null', '\\N', 'NA', '#N/A']);

/** A BIGINT holds any number whose nearest double is below this. */
const SURELY_BIGINT = 9.2233e18;

export interface Evidence {
  readings: number;
  traits: number;
  /** Of plain whole numbers and ISO dates. */
  min: number;
  max: number;
  /** The most digits before the mark, after it, and in all. */
  whole: number;
  scale: number;
  significant: number;
  textBytes: number;
  currency?: string;
  /** The first cell whose value depends on the reading. */
  doubt?: { readonly offset: number; readonly spelling: string };
}

export function noEvidence(readings: number): Evidence {
  const digits = { whole: 0, scale: 0, significant: 0 };
  return {
    readings,
    traits: 0,
    min: Infinity,
    max: -Infinity,
    ...digits,
    textBytes: 0,
    currency: undefined,
    doubt: undefined,
  };
}

export function mergeEvidence(a: Evidence, b: Evidence): Evidence {
  const mixesCurrencies = a.currency && b.currency && a.currency !== b.currency;
  return {
    readings: mixesCurrencies ? 0 : a.readings & b.readings,
    traits: a.traits | b.traits,
    min: Math.min(a.min, b.min),
    max: Math.max(a.max, b.max),
    whole: Math.max(a.whole, b.whole),
    scale: Math.max(a.scale, b.scale),
    significant: Math.max(a.significant, b.significant),
    textBytes: a.textBytes + b.textBytes,
    currency: a.currency ?? b.currency,
    doubt: a.doubt ?? b.doubt,
  };
}

export function spellsNull(spelling: string): boolean {
  return NULL_WORDS.has(spelling);
}

const BOOLEAN_WORDS = [Buffer.from('false'), Buffer.from('true')];
const LOWER_CASE = 0x20;

/** 0 or 1, in any case of letters; otherwise -1. */
export function readBoolean(bytes: Uint8Array, start: number, end: number): number {
  const value = end - start === 4 ? 1 : 0;
  const word = BOOLEAN_WORDS[value];
  if (end - start !== word.length) return -1;
  for (let i = 0; i < word.length; i++) if ((bytes[start + i] | LOWER_CASE) !== word[i]) return -1;
  return value;
}

const plain = new PlainNumber();
const dateTime = new DateTimeReader();

export function observe(evidence: Evidence, { bytes, starts, ends, kinds, window }: CellColumn): void {
  let textBytes = 0;
  for (let row = 0; row < kinds.length; row++) {
    const kind = kinds[row];
    if (kind === MISSING) continue;
    const start = starts[row];
    const end = ends[row];
    textBytes += end - start;
    if (kind === NESTED) evidence.traits |= Trait.nested;
    if (evidence.readings === 0) continue;
    if (observeCommon(evidence, kind === BARE, bytes, start, end)) evidence.traits |= Trait.value;
    else observeSpelling(evidence, window.text(start, end).trim(), kind === BARE, window.offset + start);
  }
  evidence.textBytes += textBytes;
}

/** Deals with the spellings that programs write, straight from their bytes. */
function observeCommon(evidence: Evidence, isBare: boolean, bytes: Uint8Array, start: number, end: number): boolean {
  const { readings } = evidence;
  if (readings & NUMBERS && isBare && plain.read(bytes, start, end)) return observePlainNumber(evidence);
  if (readings & DATES && dateTime.readIso(bytes, start, end)) {
    evidence.readings &= DATES;
    if (dateTime.hasTime) evidence.traits |= Trait.time;
    widen(evidence, dateTime.days);
    return true;
  }
  if (!(readings & Reading.boolean) || !isBare || readBoolean(bytes, start, end) < 0) return false;
  evidence.readings = Reading.boolean;
  return true;
}

function observePlainNumber(evidence: Evidence): boolean {
  const { whole, scale } = plain;
  const isFirstDoubt = plain.mayBeGrouped && (evidence.readings & NUMBERS) === NUMBERS && evidence.doubt === undefined;
  if (isFirstDoubt || Math.abs(plain.digits) >= SURELY_BIGINT * 10 ** scale) return false;
  if (scale === 0) {
    evidence.readings &= NUMBERS;
    widen(evidence, plain.digits);
  } else {
    const reading = plain.hasComma ? Reading.comma : Reading.point;
    evidence.readings &= plain.mayBeGrouped ? NUMBERS : reading;
    evidence.traits |= reading;
  }
  noteDigits(evidence, whole, scale, whole + scale - plain.zeros);
  return true;
}

function widen(evidence: Evidence, value: number): void {
  if (value < evidence.min) evidence.min = value;
  if (value > evidence.max) evidence.max = value;
}

function noteDigits(evidence: Evidence, whole: number, scale: number, significant: number): void {
  if (whole > evidence.whole) evidence.whole = whole;
  if (scale > evidence.scale) evidence.scale = scale;
  if (significant > evidence.significant) evidence.significant = significant;
}

/** Tries each reading that is left. Only a cell that `isBare` can be a number or a boolean. */
export function observeSpelling(evidence: Evidence, spelling: string, isBare: boolean, offset: number): void {
  if (spellsNull(spelling)) return;
  if (!isBare) evidence.readings &= DATES;
  if (readNonFinite(spelling) !== undefined) {
    evidence.readings &= NUMBERS;
    evidence.traits |= Trait.float;
    return;
  }
  evidence.traits |= Trait.value;
  const meanings = new Set<unknown>();
  const attempt = (reading: number, meaningOf: () => unknown): void => {
    const meaning = evidence.readings & reading ? meaningOf() : undefined;
    if (meaning === undefined) evidence.readings &= ~reading;
    else meanings.add(meaning);
  };
  attempt(Reading.boolean, () => /^(true|false)$/i.exec(spelling)?.[0]);
  for (const mark of ['.', ','] as const) attempt(MARK_READINGS[mark], () => numberMeaning(evidence, spelling, mark));
  for (const order of ['dmy', 'mdy', 'ymd'] as const)
    attempt(Reading[order], () => dateMeaning(evidence, spelling, order));
  if (meanings.size > 1) evidence.doubt ??= { offset, spelling };
}

function numberMeaning(evidence: Evidence, spelling: string, mark: DecimalMark): string | undefined {
  const number = readNumber(spelling, mark);
  if (!number) return undefined;
  const { text, whole, fraction = '', hasExponent, currency } = number;
  evidence.currency ??= currency;
  if (currency && currency !== evidence.currency) return undefined;
  if (fraction !== '') evidence.traits |= MARK_READINGS[mark];
  if (hasExponent) evidence.traits |= Trait.float;
  else if (fraction === '' && BigInt.asIntN(64, BigInt(text)) !== BigInt(text)) evidence.traits |= Trait.beyondBigint;
  noteDigits(evidence, whole.length, fraction.length, (whole + fraction).replace(/^0+/, '').length);
  return text;
}

function dateMeaning(evidence: Evidence, spelling: string, order: DateOrder): number | undefined {
  if (!dateTime.read(spelling, order)) return undefined;
  if (dateTime.hasTime) evidence.traits |= Trait.time;
  return dateTime.days;
}
