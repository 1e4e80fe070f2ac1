/** Hashes that generated code calls. A value hashes alike in every form that can hold it. */
import type { Exact } from '../expressions/types.js';

const FNV_START = 0x811c9dc5 | 0;
const FNV_PRIME = 0x01000193;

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

export function hashBytes(bytes: Uint8Array, start: number, end: number): number {
  let hash = FNV_START;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at], FNV_PRIME);
  return hash;
}

export function hashString(text: string): number {
  let hash = FNV_START;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    if (unit > 0x7f) return hashBytes(Buffer.from(text), 0, Buffer.byteLength(text));
    hash = Math.imul(hash ^ unit, FNV_PRIME);
  }
  return hash;
}
