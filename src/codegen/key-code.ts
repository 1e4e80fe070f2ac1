/** The 32-bit code of a join key: the key itself, packed, where the build side's ranges allow, and else its hash. */
import { INTEGER } from '../expressions/types.js';
import type { TextHeap } from '../storage/vector.js';
import { type Form, generalForm, ordinalRange, within } from './form.js';
import { hashOf, type Packing, pack, packingOf } from './keys.js';
import { anyOf, negated, type Operand, presentValue, stored, textReader } from './operand.js';
import type { Program } from './program.js';

export interface KeyCoding {
  /** With a packing, equal codes mean equal keys. */
  readonly packing?: Packing;
  /** For each packed text key, its dictionary. */
  readonly heaps?: readonly (TextHeap | undefined)[];
  readonly nullsMatch: readonly boolean[];
}

export interface KeyCode {
  readonly code: string;
  /** Tests that all hold if the key can have a partner. They are cheap, and safe to run in any order. */
  readonly conditions: readonly string[];
}

/** Text is packed by its entry numbers only if the other side is expected to have the same dictionary. */
export function codingOf(
  forms: readonly Form[],
  nullsMatch: readonly boolean[],
  sharesDictionaries: boolean,
): KeyCoding {
  if (!sharesDictionaries && forms.some(({ type }) => type.kind === 'text')) return { nullsMatch };
  const heaps = forms.map((form) => (form.kind === 'entry' ? form.heap : undefined));
  return { nullsMatch, heaps, packing: packingOf(forms, (position) => nullsMatch[position]) };
}

/** The text as an entry of the heap, or as -1 if it is not there. */
function asEntryOf(program: Program, heap: TextHeap | undefined, key: Operand): Operand {
  if (!heap || (key.form.kind === 'entry' && key.form.heap === heap)) return key;
  const code = program.let(`${key.isNull} ? -1 : ${textReader(program, heap)}.find(${presentValue(program, key)})`);
  return { ...key, code, form: generalForm(INTEGER, key.form.nullable) };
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
    const key = asEntryOf(program, heaps?.[position], given);
    const part = packing.parts[position];
    const range = ordinalRange(key.form);
    if (range && within(range, part)) return key;
    const excuse = part.hasNull ? key.isNull : 'false';
    conditions.push(
      anyOf([excuse, `(${stored(key)} >= ${program.bind(part.min)})`]),
      anyOf([excuse, `(${stored(key)} <= ${program.bind(part.max)})`]),
    );
    return key.form.kind === 'wide' ? { ...key, code: `Number(${key.code})` } : key;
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
