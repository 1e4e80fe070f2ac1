/** The 32-bit code of a join key: the key itself, packed, where the build side's ranges allow, and else its hash. */

import { DOUBLE, INTEGER } from '../data/types.js';
import type { Dictionary } from '../data/vector.js';
import { entryCount } from '../data/vector.js';
import { entryIn } from './dictionary-search.js';
import { codeRange, dictionaryOfForm, exactForm, type Form, generalForm, isLong, within } from './form.js';
import { hashOf, type Packing, pack, packingOf } from './keys.js';
import { anyOf, nearestDouble, negated, type Operand, stored } from './operand.js';
import type { Program } from './program.js';

export interface KeyCoding {
  /** With a packing, equal codes mean equal keys. */
  readonly packing?: Packing;
  /** For each key that goes by its entry number, its dictionary. */
  readonly heaps?: readonly (Dictionary | undefined)[];
  readonly nullsMatch: readonly boolean[];
}

export interface KeyCode {
  readonly code: string;
  /** Tests that all hold if the key can have a partner. They are cheap, and safe to run in any order. */
  readonly conditions: readonly string[];
}

/** The entries of another dictionary are each sought once in one of up to this many. */
const MOST_SOUGHT_ENTRIES = 65_536;

/** `expected` has the dictionary that the other side of each key is likely to have. */
export function codingOf(
  forms: readonly Form[],
  nullsMatch: readonly boolean[],
  expected: readonly (Dictionary | undefined)[],
): KeyCoding {
  const heaps = forms.map(dictionaryOfForm);
  const isCheapToMeet = (heap: Dictionary | undefined, at: number): boolean =>
    !heap || heap === expected[at] || (expected[at] !== undefined && entryCount(heap) <= MOST_SOUGHT_ENTRIES);
  if (!heaps.every(isCheapToMeet))
    return { nullsMatch, heaps: heaps.map((heap, at) => (isCheapToMeet(heap, at) ? heap : undefined)) };
  return { nullsMatch, heaps, packing: packingOf(forms, (position) => nullsMatch[position]) };
}

/** The key's entry in the build side's dictionary, or -1. */
function asEntry(program: Program, heap: Dictionary, key: Operand): Operand {
  const { isNull, form } = key;
  const isOwn = dictionaryOfForm(form) === heap;
  const code = isOwn ? key.code : program.let(`${isNull} ? -1 : ${entryIn(program, heap, key)}`);
  const range = { min: isOwn ? 0 : -1, max: Math.max(0, entryCount(heap) - 1) };
  return { code, isNull, form: exactForm(INTEGER, form.nullable, range) };
}

/** A number beyond 2^53 is rounded, but still lies outside any packing. */
function asNumber(program: Program, key: Operand): Operand {
  const { isNull, form } = key;
  if (!isLong(form) && form.kind !== 'wide') return key;
  return { code: program.let(nearestDouble(program, key)), isNull, form: generalForm(DOUBLE, form.nullable) };
}

export function keyCode(
  program: Program,
  { packing, heaps, nullsMatch }: KeyCoding,
  keys: readonly Operand[],
): KeyCode {
  const takesNull = (position: number): boolean => (packing ? packing.parts[position].hasNull : nullsMatch[position]);
  const conditions = keys.flatMap((key, position) => (takesNull(position) ? [] : [negated(key.isNull)]));
  if (!packing) {
    const hashed = keys.map((key, position) => (heaps?.[position] ? asEntry(program, heaps[position], key) : key));
    return { code: hashOf(program, hashed), conditions };
  }

  const numbers = keys.map((given, position) => {
    const key = heaps?.[position] ? asEntry(program, heaps[position], given) : asNumber(program, given);
    const part = packing.parts[position];
    const range = codeRange(key.form);
    if (range && within(range, part)) return key;
    const excuse = part.hasNull ? key.isNull : 'false';
    conditions.push(
      anyOf([excuse, `(${stored(key)} >= ${program.bind(part.min)})`]),
      anyOf([excuse, `(${stored(key)} <= ${program.bind(part.max)})`]),
    );
    return key;
  });
  return { code: pack(program, packing, numbers), conditions };
}

/** Code for 1 or 0. Any code is safe to test. */
export function bitOf(program: Program, bitmap: string, bits: number, code: string): string {
  return `((${bitmap}[(${code} >>> 5) & ${program.bind(bits / 32 - 1)}] >>> ${code}) & 1)`;
}

/** Code for 1 when all the conditions hold and else 0, without a branch. */
export function branchless(conditions: readonly string[]): string {
  const open = conditions.filter((condition) => condition !== 'true');
  return open.length === 0 ? '1' : open.map((condition) => `+${condition}`).join(' & ');
}
