/** An array of objects as a table. Only the calling thread can see them, so it converts them, a slice at a time. */
import { setImmediate } from 'node:timers/promises';
import { QueryError } from '../data/errors.js';
import {
  BIGINT,
  BOOLEAN,
  DOUBLE,
  decimal,
  INTEGER,
  MAX_PRECISION,
  type SqlType,
  TEXT,
  TIMESTAMP,
  toExact,
  UNKNOWN,
  type Value,
} from '../data/types.js';
import { vectorOf } from '../data/values.js';
import type { Vector } from '../data/vector.js';
import type { Part, TableReader } from '../storage/loading/parts.js';

const SLICE_ROWS = 8192;

/** The kinds of number come first, each holding those before it. */
const KINDS = ['none', 'integer', 'bigint', 'huge', 'double', 'boolean', 'text', 'timestamp', 'other'] as const;
type Kind = (typeof KINDS)[number];

const TYPES: Readonly<Record<Kind, SqlType>> = {
  none: TEXT,
  integer: INTEGER,
  bigint: BIGINT,
  huge: decimal(MAX_PRECISION, 0),
  double: DOUBLE,
  boolean: BOOLEAN,
  text: TEXT,
  timestamp: TIMESTAMP,
  other: UNKNOWN,
};

type Row = Readonly<Record<string, unknown>>;

export async function readObjects(objects: readonly object[]): Promise<TableReader> {
  const rows = [...objects] as Row[];
  const kinds = new Map<string, Kind>();
  await bySlice(rows, (slice, first) => {
    for (const [i, row] of slice.entries()) noteKinds(row, first + i, kinds);
  });
  const fields = Array.from(kinds, ([name, kind]) => ({ name, type: TYPES[kind] }));
  const slices: { rows: number; vectors: Vector[] }[] = [];
  await bySlice(rows, (slice) => {
    const vectors = fields.map(({ name, type }) =>
      type === UNKNOWN
        ? {}
        : vectorOf(
            slice.map((row) => toValue(Object.hasOwn(row, name) ? row[name] : null, type)),
            type,
          ),
    );
    slices.push({ rows: slice.length, vectors });
  });
  const parts = (positions: readonly number[]): Part[] =>
    slices.map((slice) => {
      const vectors = positions.map((position) => slice.vectors[position]);
      const hints = vectors.map(({ text }) => ({ textBytes: text?.bytes.length }));
      return { kind: 'vectors', rows: slice.rows, vectors, hints };
    });
  return { fields, rowCount: rows.length, parts };
}

async function bySlice(rows: readonly Row[], visit: (slice: Row[], first: number) => void): Promise<void> {
  for (let first = 0; first < rows.length; first += SLICE_ROWS) {
    if (first > 0) await setImmediate();
    visit(rows.slice(first, first + SLICE_ROWS), first);
  }
}

function noteKinds(row: Row, index: number, kinds: Map<string, Kind>): void {
  if (typeof row !== 'object' || row === null || Array.isArray(row)) {
    throw new QueryError('22023', `the element at index ${index} is not an object`);
  }
  for (const name of Object.keys(row)) {
    const value = row[name];
    if (value instanceof Date && Number.isNaN(value.getTime())) {
      throw new QueryError('22007', `"${name}" is an invalid Date at index ${index}`);
    }
    const known = kinds.get(name);
    const kind = kindOf(value);
    if (kind === known) continue;
    const [lesser, greater] = [known ?? 'none', kind].sort((a, b) => KINDS.indexOf(a) - KINDS.indexOf(b));
    if (lesser !== 'none' && greater !== 'other' && KINDS.indexOf(greater) > KINDS.indexOf('double')) {
      throw new QueryError(
        '42804',
        `"${name}" is ${TYPES[kind].kind} at index ${index}, but ${TYPES[known ?? 'none'].kind} before it`,
        {
          hint: 'Give each property one type; null and undefined fit any.',
        },
      );
    }
    kinds.set(name, greater);
  }
}

function kindOf(value: unknown): Kind {
  switch (typeof value) {
    case 'undefined':
      return 'none';
    case 'boolean':
      return 'boolean';
    case 'string':
      return 'text';
    case 'number':
      return (value | 0) === value ? 'integer' : Number.isSafeInteger(value) ? 'bigint' : 'double';
    case 'bigint':
      if (BigInt.asIntN(64, value) === value) return 'bigint';
      return (value < 0 ? -value : value) < 10n ** BigInt(MAX_PRECISION) ? 'huge' : 'other';
    default:
      return value === null ? 'none' : value instanceof Date ? 'timestamp' : 'other';
  }
}

function toValue(value: unknown, type: SqlType): Value {
  if (value === null || value === undefined) return null;
  if (type === DOUBLE) return Number(value);
  if (value instanceof Date) return toExact(BigInt(value.getTime()) * 1000n);
  if (typeof value === 'bigint') return toExact(value);
  // Half a surrogate pair at the end of one text must not join with the start of the next.
  if (typeof value === 'string') return value.replace(/\p{Surrogate}/gu, '\uFFFD');
  return value === 0 ? 0 : (value as Value);
}
