/** Turns the key of a join, group or exchange into one 32-bit number. */

import { codeRange, dictionaryOfForm, type Form, INT32, isLong, type Range, within } from './form.js';
import { longWords, type Operand, stored, textReader, textView } from './operand.js';
import type { Program } from './program.js';

/** Arbitrary, but the same on both sides of a join. */
const NULL_HASH = 0x5bd1e995;

/** A hash of the values themselves: equal keys hash alike, whatever their forms. */
export function hashOf(program: Program, keys: readonly Operand[]): string {
  return combine(program, keys, (key) => hashOfValue(program, key));
}

/** A cheaper hash, for where all keys have these forms. */
export function localHashOf(program: Program, keys: readonly Operand[]): string {
  return combine(program, keys, (key) => (dictionaryOfForm(key.form) ? key.code : hashOfValue(program, key)));
}

function combine(program: Program, keys: readonly Operand[], hashKey: (key: Operand) => string): string {
  const mix = program.helper('mix');
  const whole = keys.reduce((hash, key) => {
    const part = key.isNull === 'false' ? hashKey(key) : `(${key.isNull} ? ${NULL_HASH} : ${hashKey(key)})`;
    return program.let(`${mix}(${hash} ^ ${part})`);
  }, '0');
  return program.hashBits < 32 ? program.let(`${whole} & ${-1 << (32 - program.hashBits)}`) : whole;
}

function hashOfValue(program: Program, key: Operand): string {
  const { form, code } = key;
  if (form.kind === 'entry') return `${textReader(program, form.heap)}.hash(${code})`;
  if (form.kind === 'string') return `${program.helper('hashText')}(${textView(program, key)})`;
  if (isLong(form)) {
    const { low, high } = longWords(program, key);
    return `${program.helper('hashLong')}(${low}, ${high})`;
  }
  if (form.kind === 'boolean' || (form.kind === 'integer' && within(form, INT32))) return stored(key);
  return `${program.helper('hashNumber')}(${code})`;
}

/** Numbers every possible key from 0 to `size` - 1, so that equal numbers mean equal keys. */
export interface Packing {
  readonly parts: readonly (Range & { readonly stride: number; readonly hasNull: boolean })[];
  readonly size: number;
}

/** Undefined when a key has no range of codes, or the ranges together need more than 31 bits. */
export function packingOf(forms: readonly Form[], keepsNull: (position: number) => boolean): Packing | undefined {
  const parts: Packing['parts'][number][] = [];
  let size = 1;
  for (const [position, form] of forms.entries()) {
    const range = codeRange(form);
    if (!range) return undefined;
    const hasNull = form.nullable && keepsNull(position);
    parts.push({ min: range.min, max: range.max, stride: size, hasNull });
    size *= range.max - range.min + (hasNull ? 2 : 1);
  }
  return size <= INT32.max ? { parts, size } : undefined;
}

/** The keys must lie in the packing's ranges, and be NULL only where it has room for that. */
export function pack(program: Program, { parts }: Packing, keys: readonly Operand[]): string {
  const terms = keys.map((key, position) => {
    const { min, max, stride, hasNull } = parts[position];
    const offset = min === 0 ? stored(key) : `(${stored(key)} - ${program.bind(min)})`;
    const digit = hasNull ? `(${key.isNull} ? ${program.bind(max - min + 1)} : ${offset})` : offset;
    return stride === 1 ? digit : `Math.imul(${digit}, ${program.bind(stride)})`;
  });
  return terms.length === 0 ? '0' : program.let(`(${terms.join(' + ')}) | 0`);
}

export function unpack(program: Program, { parts }: Packing, forms: readonly Form[], code: string): Operand[] {
  return parts.map(({ min, max, stride, hasNull }, position) => {
    const form = forms[position];
    const shifted = stride === 1 ? code : `((${code} / ${program.bind(stride)}) | 0)`;
    const isLast = position === parts.length - 1;
    const digit = program.let(isLast ? shifted : `${shifted} % ${program.bind(max - min + (hasNull ? 2 : 1))}`);
    const value = min === 0 ? digit : `(${digit} + ${program.bind(min)})`;
    const isNull = hasNull ? `(${digit} === ${program.bind(max - min + 1)})` : 'false';
    return { code: form.kind === 'boolean' ? `(${value} !== 0)` : value, isNull, form };
  });
}
