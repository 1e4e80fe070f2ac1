/** The 32-bit code of a join key: the key itself, packed, where the build side's ranges allow, and else its hash. */
import { type Form, within } from './form.js';
import { hashOf, type Packing, pack, packingOf } from './keys.js';
import { anyOf, negated, type Operand, stored } from './operand.js';
import type { Program } from './program.js';

export interface KeyCoding {
  /** With a packing, equal codes mean equal keys. */
  readonly packing?: Packing;
  readonly nullsMatch: readonly boolean[];
}

export interface KeyCode {
  readonly code: string;
  /** Tests that all hold if the key can have a partner. They are cheap, and safe to run in any order. */
  readonly conditions: readonly string[];
}

export function codingOf(forms: readonly Form[], nullsMatch: readonly boolean[]): KeyCoding {
  // The two sides of a text key have dictionaries of their own.
  if (forms.some(({ type }) => type.kind === 'text')) return { nullsMatch };
  return { nullsMatch, packing: packingOf(forms, (position) => nullsMatch[position]) };
}

export function keyCode(program: Program, { packing, nullsMatch }: KeyCoding, keys: readonly Operand[]): KeyCode {
  const takesNull = (position: number): boolean => (packing ? packing.parts[position].hasNull : nullsMatch[position]);
  const conditions = keys.flatMap((key, position) => (takesNull(position) ? [] : [negated(key.isNull)]));
  if (!packing) return { code: hashOf(program, keys), conditions };

  const numbers = keys.map((key, position) => {
    const part = packing.parts[position];
    if (key.form.kind === 'integer' && within(key.form, part)) return key;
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
