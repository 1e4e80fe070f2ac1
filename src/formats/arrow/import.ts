/**
 * Takes an Arrow table apart into plain data. The table may come from any copy or version of the library, so types are
 * told by their numbers in the format, never by class.
 */
import type * as Arrow from 'apache-arrow';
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
  UNKNOWN,
} from '../../data/types.js';
import { heapOf } from '../../data/values.js';
import { sharedArray } from '../../data/vector.js';
import type { Field } from '../../storage/table.js';
import { distinctNames } from '../column-names.js';
import type { FileReader } from '../combine.js';
import type { Layout } from '../fixed-width.js';
import type { ArrowPart, IntervalLayout, RawArray, Values } from './scan.js';

const TypeId = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  utf8: 5,
  bool: 6,
  decimal: 7,
  date: 8,
  timestamp: 10,
  interval: 11,
  duration: 18,
  largeUtf8: 20,
  utf8View: 24,
} as const;
const TIME_LAYOUTS: readonly Layout[] = ['seconds', 'millis', 'int64', 'nanos'];
const FLOAT_LAYOUTS: readonly Layout[] = ['float16', 'float32', 'float64'];
const INTERVAL_LAYOUTS: readonly IntervalLayout[] = ['months', 'dayMillis', 'monthDayNanos'];
const PART_ROWS = 1 << 18;

/** The members that one Arrow type or another has. */
interface TypeInfo {
  readonly typeId: number;
  readonly bitWidth: number;
  readonly isSigned: boolean;
  readonly precision: number;
  readonly scale: number;
  readonly unit: number;
  readonly indices: TypeInfo;
  readonly dictionary: TypeInfo;
}

export interface RawTable {
  readonly fields: readonly Field[];
  /** An array is absent where its field's type is not supported. */
  readonly batches: readonly { readonly rows: number; readonly arrays: readonly (RawArray | undefined)[] }[];
}

/** Copies the buffers, so later changes to the table are not seen. */
export function importTable(table: Arrow.Table): RawTable {
  const names = distinctNames(table.schema.fields.map(({ name }) => name));
  const fields = table.schema.fields.map(({ type }, i) => ({ name: names[i], type: sqlType(type) }));
  const dictionaries = new Map<Arrow.Vector, RawArray>();
  const batches = table.batches
    .filter(({ numRows }) => numRows > 0)
    .map(({ numRows, data }) => ({
      rows: numRows,
      arrays: fields.map(({ type }, i) =>
        type.kind === 'unknown' ? undefined : rawArray(data.children[i], dictionaries),
      ),
    }));
  return { fields, batches };
}

export function arrowReader(name: string, { fields, batches }: RawTable): FileReader {
  const parts = (positions: readonly number[]): ArrowPart[] =>
    batches.flatMap((batch) => {
      const arrays = positions.map((position) => batch.arrays[position] as RawArray);
      return Array.from({ length: Math.ceil(batch.rows / PART_ROWS) }, (_, i): ArrowPart => {
        const start = i * PART_ROWS;
        const rows = Math.min(PART_ROWS, batch.rows - start);
        const hints = arrays.map(({ values }) => {
          if (values.kind !== 'text') return {};
          return {
            textBytes: Math.min(values.bytes.length, values.offsets[start + rows] - values.offsets[start] || 0),
          };
        });
        return { kind: 'arrow', name, arrays, start, rows, hints };
      });
    });
  return { name, fields, rowCount: batches.reduce((sum, { rows }) => sum + rows, 0), parts };
}

function sqlType(type: TypeInfo): SqlType {
  switch (type.typeId) {
    case TypeId.dictionary:
      return sqlType(type.dictionary);
    case TypeId.bool:
      return BOOLEAN;
    case TypeId.int: {
      const bits = type.isSigned ? type.bitWidth : 2 * type.bitWidth;
      return bits <= 16 ? SMALLINT : bits === 32 ? INTEGER : bits === 64 ? BIGINT : decimal(20, 0);
    }
    case TypeId.float:
      return FLOAT_LAYOUTS[type.precision] === 'float64' ? DOUBLE : REAL;
    case TypeId.decimal: {
      const { precision, scale, bitWidth = 128 } = type;
      const isValid = bitWidth <= 128 && precision <= MAX_PRECISION && scale >= 0 && scale <= precision;
      return isValid ? decimal(precision, scale) : UNKNOWN;
    }
    case TypeId.null:
    case TypeId.utf8:
    case TypeId.largeUtf8:
    case TypeId.utf8View:
      return TEXT;
    case TypeId.date:
      return DATE;
    case TypeId.timestamp:
      return TIMESTAMP;
    case TypeId.interval:
    case TypeId.duration:
      return INTERVAL;
    default:
      return UNKNOWN;
  }
}

function rawArray(data: Arrow.Data, dictionaries: Map<Arrow.Vector, RawArray>): RawArray {
  const rows = data.length;
  if (data.typeId === TypeId.null) return textArray(Array(rows).fill(null));
  const hasNulls = data.nullBitmap?.length > 0 && data.nullCount > 0;
  const validity = hasNulls ? { bytes: share(data.nullBitmap), offset: data.offset } : undefined;
  return { rows, validity, values: rawValues(data, dictionaries) };
}

function rawValues(data: Arrow.Data, dictionaries: Map<Arrow.Vector, RawArray>): Values {
  const type = data.type as unknown as TypeInfo;
  if (type.typeId === TypeId.utf8 || type.typeId === TypeId.largeUtf8) return offsetTexts(data);
  if (type.typeId === TypeId.utf8View) return viewedTexts(data);
  const bytes = share(data.values);
  switch (type.typeId) {
    case TypeId.bool:
      return { kind: 'bits', bits: { bytes, offset: data.offset } };
    case TypeId.interval:
      return { kind: 'interval', layout: INTERVAL_LAYOUTS[type.unit], bytes };
    case TypeId.duration:
      return { kind: 'duration', layout: TIME_LAYOUTS[type.unit], bytes };
    case TypeId.dictionary: {
      const vector = data.dictionary as Arrow.Vector;
      const entries = dictionaries.get(vector) ?? dictionaryEntries(vector, dictionaries);
      dictionaries.set(vector, entries);
      return { kind: 'dictionary', layout: layoutOf(type.indices), bytes, entries };
    }
    default:
      return { kind: 'fixed', layout: layoutOf(type), bytes };
  }
}

function layoutOf(type: TypeInfo): Layout {
  if (type.typeId === TypeId.float) return FLOAT_LAYOUTS[type.precision];
  if (type.typeId === TypeId.timestamp) return TIME_LAYOUTS[type.unit];
  if (type.typeId === TypeId.date) return type.unit === 0 ? 'int32' : 'dateMillis';
  return `${type.isSigned === false ? 'uint' : 'int'}${type.bitWidth ?? 128}` as Layout;
}

/** A dictionary that grew from batch to batch comes in several pieces. */
function dictionaryEntries(vector: Arrow.Vector, dictionaries: Map<Arrow.Vector, RawArray>): RawArray {
  if (vector.data.length === 1) return rawArray(vector.data[0], dictionaries);
  if (sqlType(vector.type).kind === 'text') return textArray([...vector]);
  const pieces = vector.data.map((data) => rawArray(data, dictionaries));
  const { values } = pieces[0];
  if (values.kind !== 'fixed') throw new Error('a dictionary of this type cannot grow');
  const bytes = Buffer.concat(vector.data.map((data) => share(data.values.subarray(0, data.length * data.stride))));
  const validity = validityOf(vector.length, (row) => vector.isValid(row));
  return { rows: vector.length, validity, values: { ...values, bytes: share(bytes) } };
}

function offsetTexts({ values, valueOffsets, length }: Arrow.Data): Values {
  const base = Number(valueOffsets[0] ?? 0);
  if (length > 0 && valueOffsets.length <= length) throw new Error('a text column has too few offsets');
  const offsets = sharedArray(Uint32Array, length + 1);
  for (let i = 1; i <= length; i++) offsets[i] = Number(valueOffsets[i]) - base;
  return { kind: 'text', bytes: share(values.subarray(base, base + offsets[length])), offsets };
}

/** Each view is a length, then the text itself if it has up to 12 bytes, else a prefix, a buffer and an offset. */
function viewedTexts(data: Arrow.Data): Values {
  const views = Buffer.from(data.values.buffer, data.values.byteOffset, data.values.byteLength);
  const lengthAt = (row: number): number => (data.getValid(row) ? views.readUInt32LE(16 * row) : 0);
  const offsets = sharedArray(Uint32Array, data.length + 1);
  for (let row = 0; row < data.length; row++) offsets[row + 1] = offsets[row] + lengthAt(row);
  const bytes = sharedArray(Uint8Array, offsets[data.length]);
  for (let row = 0; row < data.length; row++) {
    const length = lengthAt(row);
    const source = length <= 12 ? views : data.variadicBuffers[views.readInt32LE(16 * row + 8)];
    const start = length <= 12 ? 16 * row + 4 : views.readInt32LE(16 * row + 12);
    bytes.set(source.subarray(start, start + length), offsets[row]);
  }
  return { kind: 'text', bytes, offsets };
}

function textArray(texts: readonly (string | null)[]): RawArray {
  const { bytes, offsets } = heapOf(texts.map((text) => text ?? ''));
  const validity = validityOf(texts.length, (row) => texts[row] !== null);
  return { rows: texts.length, validity, values: { kind: 'text', bytes, offsets } };
}

function validityOf(rows: number, isValid: (row: number) => boolean): RawArray['validity'] {
  const bytes = sharedArray(Uint8Array, Math.ceil(rows / 8));
  for (let row = 0; row < rows; row++) if (isValid(row)) bytes[row >>> 3] |= 1 << (row & 7);
  return { bytes, offset: 0 };
}

function share({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  const copy = sharedArray(Uint8Array, byteLength);
  Buffer.from(buffer, byteOffset, byteLength).copy(copy);
  return copy;
}
