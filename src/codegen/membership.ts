/** Tests a value against a long list of constants. */

import { fitsLong, highWord, lowWord } from '../data/longs.js';
import type { Exact, Value } from '../data/types.js';
import { dictionaryOf } from '../data/values.js';
import { sharedArray } from '../data/vector.js';
import { entryIn } from './dictionary-search.js';
import { INT32, isLong, within } from './form.js';
import { bitOf } from './key-code.js';
import { allOf, hasBytes, negated, type Operand, presentValue } from './operand.js';
import type { Program } from './program.js';

/** Whole numbers that lie within this span get a bitmap. */
const MOST_BITS = 2 ** 20;

/** Code that is true when the operand is one of the values, and false when it is NULL. */
export function isAmong(program: Program, operand: Operand, values: readonly Value[]): string {
  const found = inBitmap(program, operand, values) ?? inSet(program, operand, values);
  return program.let(allOf([negated(operand.isNull), found]));
}

function inSet(program: Program, operand: Operand, values: readonly Value[]): string {
  const present = values.filter((value) => value !== null);
  const isText = hasBytes(operand);
  if (!isText && !isLong(operand.form))
    return `${program.constant(`new Set(${program.bind(present)})`)}.has(${presentValue(program, operand)})`;
  const longs = (present as Exact[]).filter((value) => !isText && fitsLong(value));
  const dictionary = isText
    ? dictionaryOf(present as string[]).heap
    : Int32Array.from([...new Set(longs)].flatMap((value) => [lowWord(value), highWord(value)]));
  return `(${entryIn(program, dictionary, operand)} >= 0)`;
}

function inBitmap(program: Program, { form, code }: Operand, values: readonly Value[]): string | undefined {
  if (form.kind !== 'integer' || !within(form, INT32)) return undefined;
  const possible = values.filter(
    (value): value is number => typeof value === 'number' && value >= form.min && value <= form.max,
  );
  const min = possible.reduce((least, value) => Math.min(least, value), form.max);
  const max = possible.reduce((most, value) => Math.max(most, value), min);
  if (max - min >= MOST_BITS) return undefined;
  const bitmap = sharedArray(Int32Array, 2 ** Math.ceil(Math.log2(((max - min) >> 5) + 1)));
  for (const value of possible) bitmap[(value - min) >> 5] |= 1 << (value - min);
  const offset = program.let(`${code} - ${program.bind(min)}`);
  const isSet = `${bitOf(program, program.bind(bitmap), 32 * bitmap.length, offset)} === 1`;
  return `(${offset} >= 0 && ${offset} <= ${program.bind(max - min)} && ${isSet})`;
}
