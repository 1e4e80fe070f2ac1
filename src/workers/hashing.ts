/** Hashes that generated code calls. A value hashes alike in every form that can hold it. */
import type { Exact } from '../expressions/types.js';

const LOW_MULTIPLIER = 0x85ebca6b | 0;
const HIGH_MULTIPLIER = 0x9e3779b1 | 0;
const LAST_ASCII = 0x7f;

/** Spreads every bit over the whole word, one to one. */
export function mix(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x7feb352d);
  const twice = Math.imul(once ^ (once >>> 15), 0x846ca68b);
  return twice ^ (twice >>> 16);
}

const double = new Float64Array(1);
const words = new Int32Array(double.buffer);

export function hashNumber(value: Exact): number {
  if (typeof value === 'bigint') return Number(BigInt.asIntN(32, value ^ (value >> 29n) ^ (value >> 61n)));
  if ((value | 0) === value || Number.isNaN(value)) return value | 0;
  double[0] = value;
  return mix(words[0]) ^ words[1];
}

/** Text is hashed eight bytes at a time. The last eight overlap those before them, which spares a loop over the rest. */
function step(hash: number, low: number, high: number): number {
  const once = Math.imul(hash ^ low, LOW_MULTIPLIER);
  const twice = Math.imul(once ^ (once >>> 15) ^ high, HIGH_MULTIPLIER);
  return twice ^ (twice >>> 15);
}

export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = mix(end - start);
  if (end - start < 8) {
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ view.getUint8(at), LOW_MULTIPLIER);
    return hash;
  }
  for (let at = start; at + 8 < end; at += 8) hash = step(hash, view.getInt32(at, true), view.getInt32(at + 4, true));
  return step(hash, view.getInt32(end - 8, true), view.getInt32(end - 4, true));
}

const SCRATCH_BYTES = 1024;
const scratch = new DataView(new ArrayBuffer(SCRATCH_BYTES));

export function hashString(text: string): number {
  const { length } = text;
  if (length > SCRATCH_BYTES) return hashEncoded(text);
  for (let at = 0; at < length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > LAST_ASCII) return hashEncoded(text);
    scratch.setUint8(at, unit);
  }
  return hashBytes(scratch, 0, length);
}

function hashEncoded(text: string): number {
  const bytes = Buffer.from(text);
  return hashBytes(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
}
