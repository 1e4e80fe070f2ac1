/** What a column is likely to be, going by the hints of its parts. */
import { isFloat, type SqlType } from '../../data/types.js';
import type { ArrayType, NumericArray } from '../../data/vector.js';
import type { Field } from '../table.js';
import { narrowestArray } from './number-column.js';
import type { Hint, Part } from './parts.js';

export function likelyArray(type: SqlType, hints: readonly Hint[]): ArrayType<NumericArray> {
  if (isFloat(type)) return Float64Array;
  if (type.kind === 'boolean') return Uint8Array;
  const isSmall = type.kind === 'smallint' || type.kind === 'integer' || type.kind === 'date';
  const limit = isSmall ? 2 ** 31 - 1 : Infinity;
  const min = hints.reduce((least, hint) => Math.min(least, hint.min ?? -limit), Infinity);
  const max = hints.reduce((most, hint) => Math.max(most, hint.max ?? limit), -Infinity);
  return narrowestArray({ min, max });
}

export function expectedTextBytes(hints: readonly Hint[]): number {
  return sum(hints.map(({ textBytes = 0 }) => Math.max(0, textBytes)));
}

/** `parts` hold the one column. */
export function likelyBytes({ type }: Field, parts: readonly Part[]): number {
  const rows = sum(parts.map((part) => part.rows));
  const hints = parts.map((part) => part.hints?.[0] ?? {});
  if (type.kind !== 'text') return rows * likelyArray(type, hints).BYTES_PER_ELEMENT;
  return hints.every(({ isCoded }) => isCoded) ? 2 * rows : 4 * rows + expectedTextBytes(hints);
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}
