/** Which SQL type a Parquet column has, and how its stored values become that. */
import type { SchemaElement } from 'hyparquet';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  INTEGER,
  INTERVAL,
  MAX_PRECISION,
  REAL,
  SMALLINT,
  type SqlType,
  TEXT,
  TIMESTAMP,
} from '../../data/types.js';
import type { Layout } from '../fixed-width.js';

/** What the bytes of a BYTE_ARRAY or FIXED_LEN_BYTE_ARRAY mean. */
export type ByteMeaning = 'text' | 'uuid' | 'decimal' | 'interval' | 'float16';

export type Storage =
  | { readonly kind: 'boolean' }
  | { readonly kind: 'fixed'; readonly layout: Layout }
  /** `length` is absent when each value has its own. */
  | { readonly kind: 'bytes'; readonly meaning: ByteMeaning; readonly length?: number };

export interface ColumnFormat {
  readonly type: SqlType;
  readonly storage: Storage;
}

/** Undefined for what has no SQL type here: lists, maps, structs, times of day, geometry. */
export function columnFormat(element: SchemaElement): ColumnFormat | undefined {
  if (element.num_children || element.repetition_type === 'REPEATED') return undefined;
  switch (element.type) {
    case 'BOOLEAN':
      return { type: BOOLEAN, storage: { kind: 'boolean' } };
    case 'FLOAT':
      return fixed(REAL, 'float32');
    case 'DOUBLE':
      return fixed(DOUBLE, 'float64');
    case 'INT96':
      return fixed(TIMESTAMP, 'int96');
    case 'INT32':
      return int32Format(element);
    case 'INT64':
      return int64Format(element);
    case 'BYTE_ARRAY':
    case 'FIXED_LEN_BYTE_ARRAY':
      return bytesFormat(element);
    default:
      return undefined;
  }
}

/** The logical type, in the vocabulary of the older converted types. */
function annotation({ logical_type: logical, converted_type: converted }: SchemaElement): string | undefined {
  if (logical?.type === 'INTEGER') return `${logical.isSigned ? 'INT' : 'UINT'}_${logical.bitWidth}`;
  if (logical?.type === 'TIMESTAMP') return `TIMESTAMP_${logical.unit}`;
  if (logical?.type === 'NULL') return converted;
  return logical?.type ?? converted;
}

function fixed(type: SqlType | undefined, layout: Layout): ColumnFormat | undefined {
  return type && { type, storage: { kind: 'fixed', layout } };
}

function decimalType(element: SchemaElement): SqlType | undefined {
  const { precision = 0, scale = 0 } = element.logical_type?.type === 'DECIMAL' ? element.logical_type : element;
  const isValid = precision > 0 && precision <= MAX_PRECISION && scale >= 0 && scale <= precision;
  return isValid ? decimal(precision, scale) : undefined;
}

function int32Format(element: SchemaElement): ColumnFormat | undefined {
  switch (annotation(element)) {
    case 'INT_8':
    case 'INT_16':
    case 'UINT_8':
      return fixed(SMALLINT, 'int32');
    case undefined:
    case 'INT_32':
    case 'UINT_16':
      return fixed(INTEGER, 'int32');
    case 'UINT_32':
      return fixed(BIGINT, 'uint32');
    case 'DATE':
      return fixed(DATE, 'int32');
    case 'DECIMAL':
      return fixed(decimalType(element), 'int32');
    default:
      return undefined;
  }
}

function int64Format(element: SchemaElement): ColumnFormat | undefined {
  switch (annotation(element)) {
    case undefined:
    case 'INT_64':
      return fixed(BIGINT, 'int64');
    case 'UINT_64':
      return fixed(decimal(20, 0), 'uint64');
    case 'DECIMAL':
      return fixed(decimalType(element), 'int64');
    case 'TIMESTAMP_MILLIS':
      return fixed(TIMESTAMP, 'millis');
    case 'TIMESTAMP_MICROS':
      return fixed(TIMESTAMP, 'int64');
    case 'TIMESTAMP_NANOS':
      return fixed(TIMESTAMP, 'nanos');
    default:
      return undefined;
  }
}

function bytesFormat(element: SchemaElement): ColumnFormat | undefined {
  const length = element.type === 'FIXED_LEN_BYTE_ARRAY' ? element.type_length : undefined;
  const bytes = (type: SqlType | undefined, meaning: ByteMeaning, needed = length): ColumnFormat | undefined =>
    type && needed === length ? { type, storage: { kind: 'bytes', meaning, length } } : undefined;
  switch (annotation(element)) {
    // Older writers leave their strings unmarked. Bytes that are not UTF-8 are refused when the column is read.
    case undefined:
      return length === undefined ? bytes(TEXT, 'text') : undefined;
    case 'STRING':
    case 'UTF8':
    case 'ENUM':
    case 'JSON':
      return bytes(TEXT, 'text');
    case 'DECIMAL':
      return bytes(decimalType(element), 'decimal');
    case 'UUID':
      return bytes(TEXT, 'uuid', 16);
    case 'INTERVAL':
      return bytes(INTERVAL, 'interval', 12);
    case 'FLOAT16':
      return bytes(REAL, 'float16', 2);
    default:
      return undefined;
  }
}
