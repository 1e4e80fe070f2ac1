import { differenceBetween } from '../dist/cli/answers.js';
import type { Rows } from './engines/engine.js';

const DECIMAL = /^-?\d+\.\d+$/;

/** Compares answers whose numbers may be of different types: exactly, unless one side's column holds floats. */
export function differenceAcrossTypes(actual: Rows, expected: Rows): string | undefined {
  const isFloat = (value: unknown): boolean => typeof value === 'number' && !Number.isSafeInteger(value);
  const hasFloats = (actual[0] ?? []).map((_, i) =>
    [actual, expected].some((rows) => rows.some((row) => isFloat(row[i]))),
  );
  const canonical = (value: unknown, column: number): unknown => {
    if (value === null) return null;
    if (hasFloats[column]) return Number(value);
    if (value instanceof Date) return value.toISOString();
    return DECIMAL.test(String(value)) ? String(value).replace(/\.?0+$/, '') : String(value);
  };
  const [got, wanted] = [actual, expected].map((rows) => rows.map((row) => row.map(canonical)));
  return differenceBetween(got, wanted);
}
