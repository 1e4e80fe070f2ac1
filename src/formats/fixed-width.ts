/** The little-endian numbers that Parquet and Arrow share, decoded without a BigInt unless the value needs one. */

import { JULIAN_DAY_OF_1970, MICROS_A_DAY } from '../data/calendar.js';
import { SAFE_HIGH, WORD } from '../data/longs.js';
import type { NumberBuffer } from '../storage/loading/block.js';

export const WIDTHS = {
  int8: 1,
  uint8: 1,
  int16: 2,
  uint16: 2,
  int32: 4,
  uint32: 4,
  int64: 8,
  uint64: 8,
  int128: 16,
  float16: 2,
  float32: 4,
  float64: 8,
  /** 64-bit times, which become microseconds. */
  seconds: 8,
  millis: 8,
  nanos: 8,
  /** Impala's timestamp: nanoseconds into the day, then the Julian day. */
  int96: 12,
  /** Arrow's 64-bit date, which becomes days. */
  dateMillis: 8,
} as const;

export type Layout = keyof typeof WIDTHS;

const ARRAYS = {
  int8: Int8Array,
  uint8: Uint8Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
};

/** Fills `output` with the first `count` values of `source`. */
export function decodeFixed(layout: Layout, source: Uint8Array, count: number, output: NumberBuffer): void {
  const size = count * WIDTHS[layout];
  if (source.length < size) throw new Error('the values end too soon');
  const bytes =
    source.byteOffset % Math.min(8, WIDTHS[layout]) === 0 ? source : new Uint8Array(source.subarray(0, size));
  const buffer = bytes.buffer as ArrayBuffer;
  const view = new DataView(buffer, bytes.byteOffset, size);
  const { values } = output;
  switch (layout) {
    case 'int64':
    case 'uint64':
      decodeInt64(view, count, layout === 'int64', output);
      return;
    case 'int128':
      decodeInt128(view, count, output);
      return;
    case 'seconds':
    case 'millis':
      decodeInt64(view, count, true, output);
      multiply(output, count, layout === 'seconds' ? 1_000_000 : 1000);
      return;
    case 'nanos':
      for (let i = 0; i < count; i++) output.set(i, nanosToMicros(view, 8 * i));
      return;
    case 'int96':
      for (let i = 0; i < count; i++) output.set(i, int96ToMicros(view, 12 * i));
      return;
    case 'dateMillis':
      for (let i = 0; i < count; i++) values[i] = Math.floor(nearestInt64(view, 8 * i) / (MICROS_A_DAY / 1000));
      return;
    case 'float16':
      for (let i = 0; i < count; i++) values[i] = halfFloat(view.getUint16(2 * i, true));
      return;
    default:
      values.set(new ARRAYS[layout](buffer, bytes.byteOffset, count));
  }
}

function nearestInt64(view: DataView, at: number): number {
  return view.getInt32(at + 4, true) * WORD + view.getUint32(at, true);
}

function decodeInt64(view: DataView, count: number, isSigned: boolean, output: NumberBuffer): void {
  const { values } = output;
  const floor = isSigned ? -SAFE_HIGH : -1;
  for (let i = 0; i < count; i++) {
    const high = view.getInt32(8 * i + 4, true);
    if (high > floor && high < SAFE_HIGH) values[i] = high * WORD + view.getUint32(8 * i, true);
    else output.setWords(i, view.getInt32(8 * i, true), high, isSigned ? high >> 31 : 0);
  }
}

function decodeInt128(view: DataView, count: number, output: NumberBuffer): void {
  for (let i = 0, at = 0; i < count; i++, at += 16) {
    const high = view.getInt32(at + 4, true);
    const sign = high >> 31;
    const isLong = view.getInt32(at + 8, true) === sign && view.getInt32(at + 12, true) === sign;
    if (isLong) output.setWords(i, view.getInt32(at, true), high);
    else output.set(i, (view.getBigInt64(at + 8, true) << 64n) + view.getBigUint64(at, true));
  }
}

function multiply(numbers: NumberBuffer, count: number, factor: number): void {
  for (let i = 0; i < count; i++) {
    const product = numbers.values[i] * factor;
    numbers.set(i, Number.isSafeInteger(product) ? product : BigInt(numbers.get(i)) * BigInt(factor));
  }
}

/** Rounds down, by long division on the two words. */
function nanosToMicros(view: DataView, at: number): number | bigint {
  const high = view.getInt32(at + 4, true);
  const quotient = Math.floor(high / 1000);
  const rest = Math.floor(((high - quotient * 1000) * WORD + view.getUint32(at, true)) / 1000);
  const micros = quotient * WORD + rest;
  return Number.isSafeInteger(micros) ? micros : BigInt(quotient * WORD) + BigInt(rest);
}

function int96ToMicros(view: DataView, at: number): number | bigint {
  const days = view.getInt32(at + 8, true) - JULIAN_DAY_OF_1970;
  const time = nanosToMicros(view, at);
  const isSafe = typeof time === 'number' && Math.abs(days) * MICROS_A_DAY + Math.abs(time) < 2 ** 53;
  return isSafe ? days * MICROS_A_DAY + time : BigInt(days) * BigInt(MICROS_A_DAY) + BigInt(time);
}

export function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  if (exponent === 0x1f) return fraction === 0 ? sign * Infinity : Number.NaN;
  return exponent === 0 ? sign * fraction * 2 ** -24 : sign * (1024 + fraction) * 2 ** (exponent - 25);
}
