/** Finds a value's entry in a dictionary: a constant's while the code is written, and a row's while it runs. */

import { fitsLong, highWord, lowWord } from '../data/longs.js';
import { compareText } from '../data/order.js';
import { RecentlyUsed } from '../data/recently-used.js';
import type { Exact, Value } from '../data/types.js';
import { entryReader } from '../data/values.js';
import type { Dictionary, TextHeap } from '../data/vector.js';
import { entryCount } from '../data/vector.js';
import { TextReader } from '../runtime/text/text-reader.js';
import { TextView } from '../runtime/text/text-view.js';
import { dictionaryOfForm } from './form.js';
import type { Operand } from './operand.js';
import { longWords, textView } from './operand.js';
import type { Program } from './program.js';

/** Halfway to entry 0, so no entry equals it. */
const ABSENT = -0.5;
const MOST_REMEMBERED = 64;

const searched = new WeakMap<Dictionary, RecentlyUsed<Value, number>>();

/** A value's place among the entries: no whole number when it is absent, and then in order if they are sorted. */
export function rankInDictionary(dictionary: Dictionary, value: Value): number {
  if (!(dictionary instanceof Int32Array) && dictionary.sorted) return bisect(dictionary, value as string);
  const known = searched.get(dictionary) ?? new RecentlyUsed<Value, number>(MOST_REMEMBERED);
  const rank =
    known.get(value) ??
    (dictionary instanceof Int32Array ? findLong(dictionary, value as Exact) : findText(dictionary, value as string));
  searched.set(dictionary, known.set(value, rank));
  return rank;
}

function bisect(heap: TextHeap, text: string): number {
  const entry = entryReader(heap);
  let [low, high] = [0, entryCount(heap)];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareText(entry(middle), text);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return low - 0.5;
}

function findLong(longs: Int32Array, value: Exact): number {
  const [low, high] = [lowWord(value), highWord(value)];
  for (let at = fitsLong(value) ? longs.indexOf(low) : -1; at >= 0; at = longs.indexOf(low, at + 1))
    if (at % 2 === 0 && longs[at + 1] === high) return at / 2;
  return ABSENT;
}

function findText(heap: TextHeap, text: string): number {
  const [reader, sought] = [new TextReader(heap), new TextView().encode(text)];
  for (let entry = 0, count = entryCount(heap); entry < count; entry++) if (reader.equals(entry, sought)) return entry;
  return ABSENT;
}

/** Code for the operand's entry in the dictionary, or -1, given that it is not NULL. */
export function entryIn(program: Program, dictionary: Dictionary, operand: Operand): string {
  const own = dictionaryOfForm(operand.form);
  if (own === dictionary) return operand.code;
  const index = program.commonConstant(`new ${program.helper('DictionaryIndex')}(${program.bind(dictionary)}, task)`);
  const search = (): string => {
    if (!(dictionary instanceof Int32Array)) return `${index}.findText(${textView(program, operand)})`;
    if (operand.form.kind === 'wide') return `${index}.findExact(${operand.code})`;
    const { low, high } = longWords(program, operand);
    return `${index}.findLong(${low}, ${high})`;
  };
  if (!own) return search();
  // Each entry of the operand's own dictionary is sought once. 0 is "not yet".
  const known = `${program.zeroed('Int32Array', entryCount(own))}[${operand.code}]`;
  return `((${known} ||= ${search()} + 2) - 2)`;
}
