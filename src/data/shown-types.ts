import { decimal, MAX_PRECISION, type PlainKind, type SqlType } from './types.js';

type ShownKind = Exclude<PlainKind, 'unknown'>;

/** A type as `result.columns` shows it. */
export type TypeName = Uppercase<ShownKind> | `DECIMAL(${number},${number})`;

const KINDS: readonly ShownKind[] = [
  'boolean',
  'smallint',
  'integer',
  'bigint',
  'real',
  'double',
  'text',
  'date',
  'timestamp',
  'interval',
];

export const TYPE_NAMES = `${KINDS.join(', ').toUpperCase()} or DECIMAL(p,s) of up to ${MAX_PRECISION} digits`;

/** The inverse of `typeName`, in either case. */
export function typeNamed(name: unknown): SqlType | undefined {
  if (typeof name !== 'string') return undefined;
  const kind = KINDS.find((known) => known === name.toLowerCase());
  if (kind) return { kind };
  const [, precision, scale] = /^decimal\((\d+), ?(\d+)\)$/i.exec(name)?.map(Number) ?? [];
  return precision >= Math.max(1, scale) && precision <= MAX_PRECISION ? decimal(precision, scale) : undefined;
}
