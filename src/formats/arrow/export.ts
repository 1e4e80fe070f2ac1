/** Batches as Arrow. Everything is copied out of shared memory, so the caller owns what it gets. */

import type * as Arrow from 'apache-arrow';
import { QueryError } from '../../data/errors.js';
import { unpackInterval } from '../../data/interval.js';
import { copyAsLongs, wordsOfWide } from '../../data/longs.js';
import type { Exact, SqlType } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { Batch, NumericArray, TextHeap, Vector } from '../../data/vector.js';
import { viewOf } from '../../data/vector.js';
import { copyText } from '../../storage/loading/text-set.js';
import type { Field } from '../../storage/table.js';
import { arrow } from './library.js';

export function arrowSchema(fields: readonly Field[]): Arrow.Schema {
  const { Field, Schema } = arrow();
  return new Schema(fields.map(({ name, type }) => new Field(name, arrowType(type), true)));
}

export function toRecordBatch(fields: readonly Field[], { rows, vectors }: Batch): Arrow.RecordBatch {
  const { RecordBatch, Struct, makeData } = arrow();
  const schema = arrowSchema(fields);
  const children = fields.map(({ type }, i) => toData(vectors[i], rows, type, schema.fields[i].type));
  return new RecordBatch(schema, makeData({ type: new Struct(schema.fields), length: rows, nullCount: 0, children }));
}

export function toArrowTable(fields: readonly Field[], batches: readonly Batch[]): Arrow.Table {
  const { Table } = arrow();
  return new Table(
    arrowSchema(fields),
    batches.map((batch) => toRecordBatch(fields, batch)),
  );
}

function arrowType(type: SqlType): Arrow.DataType {
  const library = arrow();
  switch (type.kind) {
    case 'boolean':
      return new library.Bool();
    case 'smallint':
      return new library.Int16();
    case 'integer':
      return new library.Int32();
    case 'bigint':
      return new library.Int64();
    case 'decimal':
      return new library.Decimal(type.scale, type.precision, 128);
    case 'real':
      return new library.Float32();
    case 'double':
      return new library.Float64();
    case 'date':
      return new library.DateDay();
    case 'timestamp':
      return new library.TimestampMicrosecond();
    case 'interval':
      return new library.IntervalMonthDayNano();
    case 'text':
      return new library.Utf8();
    case 'unknown':
      return new library.Null();
  }
}

function toData(vector: Vector, rows: number, type: SqlType, target: Arrow.DataType): Arrow.Data {
  const { makeData } = arrow();
  if (type.kind === 'unknown') return makeData({ type: target, length: rows });
  const nulls = vector.nulls?.subarray(0, rows);
  const nullCount = nulls?.reduce((sum, flag) => sum + flag, 0) ?? 0;
  const nullBitmap = nulls && nullCount > 0 ? packBits(rows, (row) => nulls[row] === 0) : undefined;
  const buffers = type.kind === 'text' ? textBuffers(vector, rows) : { data: valueBuffer(vector, rows, type) };
  return makeData({ type: target, length: rows, nullCount, nullBitmap, ...buffers });
}

function packBits(rows: number, isSet: (row: number) => boolean): Uint8Array {
  const bits = new Uint8Array(8 * Math.ceil(rows / 64));
  for (let row = 0; row < rows; row++) if (isSet(row)) bits[row >>> 3] |= 1 << (row & 7);
  return bits;
}

function valueBuffer(vector: Vector, rows: number, type: SqlType): ArrayBufferView {
  const values = vector.values?.subarray(0, rows) as NumericArray;
  switch (type.kind) {
    case 'boolean':
      return packBits(rows, (row) => values[row] !== 0);
    case 'smallint':
      return new Int16Array(values);
    case 'integer':
    case 'date':
      return new Int32Array(values);
    case 'real':
      return new Float32Array(values);
    case 'double':
      return new Float64Array(values);
    case 'decimal':
      return integerWords(vector, rows, 4);
    case 'interval':
      return intervalWords(vector, rows, type);
    default:
      return new BigInt64Array(integerWords(vector, rows, 2).buffer);
  }
}

/** Two's complement in `width` words of 32 bits. */
function integerWords(vector: Vector, rows: number, width: 2 | 4): Uint32Array {
  const longs = new Int32Array(2 * rows);
  copyAsLongs(vector, rows, longs, 0);
  if (width === 2) return new Uint32Array(longs.buffer);
  const wideWords = vector.wide && wordsOfWide(vector.wide);
  const words = new Uint32Array(4 * rows);
  for (let row = 0; row < rows; row++) {
    const isWide = wideWords && Number.isNaN(vector.values?.[row]);
    words[4 * row] = longs[2 * row];
    words[4 * row + 1] = longs[2 * row + 1];
    words[4 * row + 2] = isWide ? wideWords[4 * row + 2] : longs[2 * row + 1] >> 31;
    words[4 * row + 3] = isWide ? wideWords[4 * row + 3] : longs[2 * row + 1] >> 31;
  }
  return words;
}

function intervalWords(vector: Vector, rows: number, type: SqlType): Int32Array {
  const read = valueReader(vector, type);
  const view = new DataView(new ArrayBuffer(16 * rows));
  for (let row = 0; row < rows; row++) {
    const value = read(row);
    if (value === null) continue;
    const { months, days, micros } = unpackInterval(value as Exact);
    const nanos = BigInt(micros) * 1000n;
    if (BigInt.asIntN(64, nanos) !== nanos) throw new QueryError('22008', 'interval out of range for Arrow');
    view.setInt32(16 * row, months, true);
    view.setInt32(16 * row + 4, days, true);
    view.setBigInt64(16 * row + 8, nanos, true);
  }
  return new Int32Array(view.buffer);
}

function textBuffers({ values, nulls, text }: Vector, rows: number): { data: Uint8Array; valueOffsets: Int32Array } {
  const { bytes, offsets } = text as TextHeap;
  const valueOffsets = new Int32Array(rows + 1);
  let size = 0;
  for (let row = 0; row < rows; row++) {
    const entry = values ? values[row] : row;
    if (!nulls?.[row]) size += offsets[entry + 1] - offsets[entry];
    valueOffsets[row + 1] = size;
  }
  if (size >= 2 ** 31) throw new QueryError('54000', 'a batch has more text than an Arrow column can hold');
  const data = new Uint8Array(size);
  const [from, to] = [viewOf(bytes), viewOf(data)];
  for (let row = 0; row < rows; row++) {
    const entry = values ? values[row] : row;
    if (!nulls?.[row]) copyText(from, offsets[entry], offsets[entry + 1], to, valueOffsets[row]);
  }
  return { data, valueOffsets };
}
