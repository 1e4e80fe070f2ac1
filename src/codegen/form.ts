import { fitsLong } from '../data/longs.js';
import { isFloat, type SqlType, type Value } from '../data/types.js';
import type { Dictionary, TextHeap } from '../data/vector.js';
import { entryCount, isDictionary } from '../data/vector.js';
import type { StoredColumn } from '../storage/table.js';

/**
 * How generated code holds a value, and what is known of it before the first row.
 *
 *   integer   an exact value proved to lie in a safe range: a plain number
 *   long      an exact value of up to 64 bits: two words
 *   longEntry the same, as its entry number in a dictionary
 *   wide      an exact value of any size: a number or a bigint
 *   entry     text, as its entry number in a heap
 *   string    text by value: a view of its bytes, or a JavaScript string
 */
export type Form = { readonly type: SqlType; readonly nullable: boolean; readonly alwaysNull?: boolean } & (
  | { readonly kind: 'boolean' | 'float' | 'long' | 'wide' | 'string' }
  | { readonly kind: 'longEntry'; readonly heap: Int32Array }
  | { readonly kind: 'integer'; readonly min: number; readonly max: number }
  | { readonly kind: 'entry'; readonly heap: TextHeap }
);

export interface Range {
  readonly min: number;
  readonly max: number;
}

export const INT32: Range = { min: -(2 ** 31), max: 2 ** 31 - 1 };
const INT16: Range = { min: -(2 ** 15), max: 2 ** 15 - 1 };
export const SAFE: Range = { min: Number.MIN_SAFE_INTEGER, max: Number.MAX_SAFE_INTEGER };

export function within(range: Range, bounds: Range): boolean {
  return range.min >= bounds.min && range.max <= bounds.max;
}

export function magnitude({ min, max }: Range): number {
  return Math.max(Math.abs(min), Math.abs(max));
}

export function exactForm(type: SqlType, nullable: boolean, { min, max }: Range): Form {
  return within({ min, max }, SAFE) ? { kind: 'integer', type, nullable, min, max } : { kind: 'wide', type, nullable };
}

/** The form that holds any value of the type. */
export function generalForm(type: SqlType, nullable: boolean): Form {
  if (isFloat(type)) return { kind: 'float', type, nullable };
  switch (type.kind) {
    case 'boolean':
      return { kind: 'boolean', type, nullable };
    case 'text':
      return { kind: 'string', type, nullable };
    case 'smallint':
      return exactForm(type, nullable, INT16);
    case 'integer':
    case 'date':
      return exactForm(type, nullable, INT32);
    case 'decimal':
      return exactForm(type, nullable, { min: 1 - 10 ** type.precision, max: 10 ** type.precision - 1 });
    default:
      return { kind: 'wide', type, nullable };
  }
}

export function literalForm(value: Value, type: SqlType): Form {
  const general = generalForm(type, value === null);
  if (general.kind !== 'integer' && general.kind !== 'wide') return { ...general, alwaysNull: value === null };
  if (typeof value === 'bigint' && fitsLong(value)) return { kind: 'long', type, nullable: false };
  const known = Number(value);
  return { ...exactForm(type, value === null, { min: known, max: known }), alwaysNull: value === null };
}

export function storedForm({ statistics, text, longs, coded }: StoredColumn, type: SqlType): Form {
  const nullable = statistics.nullCount > 0;
  if (text) return { kind: 'entry', type, nullable, heap: text };
  if (coded) return { kind: 'longEntry', type, nullable, heap: coded.longs };
  if (longs) return { kind: 'long', type, nullable };
  const general = generalForm(type, nullable);
  return general.kind === 'integer' || general.kind === 'wide' ? exactForm(type, nullable, statistics) : general;
}

/** The narrowest form that holds the values of all those given. */
export function commonForm(forms: readonly Form[], type: SqlType): Form {
  const nullable = forms.some((form) => form.nullable);
  const valued = forms.filter((form) => !form.alwaysNull);
  const [first] = valued;
  if (!first) return literalForm(null, type);
  const heap = heapOfForm(first);
  if (heap && valued.every((form) => heapOfForm(form) === heap)) return { ...first, type, nullable };
  if (valued.some(isLong) && valued.every((form) => form.kind !== 'wide')) return { kind: 'long', type, nullable };
  const ranges = valued.filter((form) => form.kind === 'integer');
  if (ranges.length < valued.length) return generalForm(type, nullable);
  const min = ranges.reduce((least, range) => Math.min(least, range.min), Infinity);
  return exactForm(type, nullable, { min, max: ranges.reduce((most, range) => Math.max(most, range.max), min) });
}

export function isLong({ kind }: Form): boolean {
  return kind === 'long' || kind === 'longEntry';
}

/** What the entry numbers refer to, for a form that has them. */
export function heapOfForm(form: Form): Dictionary | undefined {
  return form.kind === 'entry' || form.kind === 'longEntry' ? form.heap : undefined;
}

/** The same, if equal values have equal entry numbers. */
export function dictionaryOfForm(form: Form): Dictionary | undefined {
  return form.kind === 'entry' && !isDictionary(form.heap) ? undefined : heapOfForm(form);
}

/** The form that holds the same values without a heap. */
export function byValue(form: Form): Form {
  const { type, nullable } = form;
  return heapOfForm(form) ? { kind: form.kind === 'entry' ? 'string' : 'long', type, nullable } : form;
}

export function orNull(form: Form): Form {
  return form.nullable ? form : { ...form, nullable: true };
}

/** The whole numbers that stand for the values, where they are equal and ordered just as the values are. */
export function ordinalRange(form: Form): Range | undefined {
  return dictionaryOfForm(form) && !(form.kind === 'entry' && form.heap.sorted) ? undefined : codeRange(form);
}

/** The whole numbers that stand for the values, where they are equal just as the values are. */
export function codeRange(form: Form): Range | undefined {
  if (form.kind === 'integer') return form;
  if (form.kind === 'boolean') return { min: 0, max: 1 };
  const dictionary = dictionaryOfForm(form);
  return dictionary && { min: 0, max: Math.max(0, entryCount(dictionary) - 1) };
}

/** The array that holds a column of this form between operators. The last three are named after their forms. */
export type Storage = 'Uint8Array' | 'Int32Array' | 'Float64Array' | 'long' | 'wide' | 'string';

export function storageOf(form: Form): Storage {
  switch (form.kind) {
    case 'boolean':
      return 'Uint8Array';
    case 'entry':
    case 'longEntry':
      return 'Int32Array';
    case 'integer':
      return within(form, INT32) ? 'Int32Array' : 'Float64Array';
    case 'float':
      return 'Float64Array';
    default:
      return form.kind;
  }
}

const STORAGE_BYTES: Record<Storage, number> = {
  Uint8Array: 1,
  Int32Array: 4,
  Float64Array: 8,
  long: 8,
  wide: 8,
  string: 4,
};

/** The bytes of a value in a page, the characters of a string aside. */
export function fixedBytes(form: Form): number {
  return STORAGE_BYTES[storageOf(form)] + (form.nullable ? 1 : 0);
}

export const ARRAY_TYPES = { Uint8Array, Int32Array, Float64Array } as const;

/** Such a column lies in one thread's own memory. */
export function isPrivate(storage: Storage): storage is 'wide' | 'string' {
  return storage === 'wide' || storage === 'string';
}
