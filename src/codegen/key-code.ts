/** The 32-bit code of a join key: the key itself, packed, where the build side's ranges allow, and else its hash. */

import { DOUBLE, INTEGER } from '../expressions/types.js';
import type { Dictionary } from '../storage/vector.js';
import { entryCount } from '../storage/vector.js';
import { entryIn } from './dictionary-search.js';
import { codeRange, dictionaryOfForm, type Form, generalForm, isLong, within } from './form.js';
import { hashOf, type Packing, pack, packingOf } from './keys.js';
import { anyOf, nearestDouble, negated, type Operand, stored } from './operand.js';
import type { Program } from './program.js';

export interface KeyCoding {
  /** With a packing, equal codes mean equal keys. */
  readonly packing?: Packing;
  /** For each key that is packed by its entry number, its dictionary. */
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
  if (!heaps.every(isCheapToMeet)) return { nullsMatch };
  return { nullsMatch, heaps, packing: packingOf(forms, (position) => nullsMatch[position]) };
}

/** The key as a number that equals the build side's: an entry of its dictionary or -1, or else the value. */
function asCode(program: Program, heap: Dictionary | undefined, key: Operand): Operand {
  const { isNull, form } = key;
  if (heap && dictionaryOfForm(form) === heap) return key;
  if (heap) {
    const code = program.let(`${isNull} ? -1 : ${entryIn(program, heap, key)}`);
    return { code, isNull, form: generalForm(INTEGER, form.nullable) };
  }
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
  if (!packing) return { code: hashOf(program, keys), conditions };

  const numbers = keys.map((given, position) => {
    const key = asCode(program, heaps?.[position], given);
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
