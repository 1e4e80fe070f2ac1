/** The engine's values as JavaScript code gets them: in a result, or as the arguments of a user's function. */
import { formatValue } from './text-forms.js';
import { type Exact, type SqlType, TIMESTAMP, type Value } from './types.js';

/** Undefined for a type whose values are handed over as they are. */
export function jsConverter(type: SqlType): ((value: Value) => string | Date | null) | undefined {
  if (type.kind === 'timestamp') return (value) => (value === null ? null : asDate(value as Exact));
  const isWritten = type.kind === 'decimal' || type.kind === 'date' || type.kind === 'interval';
  return isWritten ? (value) => (value === null ? null : formatValue(value, type)) : undefined;
}

/** A time that no Date can hold is given as text. */
function asDate(micros: Exact): Date | string {
  const date = new Date(floorToMillis(micros));
  return Number.isNaN(date.getTime()) ? formatValue(micros, TIMESTAMP) : date;
}

function floorToMillis(micros: Exact): number {
  if (typeof micros === 'number') return Math.floor(micros / 1000);
  return Number(micros / 1000n) - (micros % 1000n < 0n ? 1 : 0);
}
