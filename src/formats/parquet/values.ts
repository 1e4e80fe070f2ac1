/** The values of a page that are not NULL. */

import { packInterval } from '../../data/interval.js';
import { bufferOf, viewOf } from '../../data/vector.js';
import type { Block, NumberBuffer, Texts } from '../../storage/loading/block.js';
import { decodeFixed, halfFloat, WIDTHS } from '../fixed-width.js';
import {
  deltaIntegers,
  deltaLengthTexts,
  equalTexts,
  frontCodedTexts,
  joinStreams,
  prefixedTexts,
} from './encodings.js';
import { decodeRuns } from './kernels.js';
import type { ByteMeaning, Storage } from './schema.js';

const UUID_LENGTH = 36;

export class UnsupportedEncoding extends Error {}

export interface EncodedValues {
  readonly encoding: string;
  readonly bytes: Uint8Array;
  readonly count: number;
}

/** Numbers are left in `numbers`, which has room for them. */
export function decodeValues(page: EncodedValues, storage: Storage, numbers: NumberBuffer): Block {
  const { count } = page;
  if (storage.kind === 'boolean') {
    decodeBooleans(page, numbers.values);
  } else if (storage.kind === 'fixed') {
    decodeFixed(storage.layout, littleEndian(page, WIDTHS[storage.layout]), count, numbers);
  } else {
    const texts = byteArrays(page, storage.length);
    if (storage.meaning === 'text') return { rows: count, texts };
    if (storage.meaning === 'uuid') return { rows: count, texts: spellUuids(texts) };
    interpret(texts, storage.meaning, numbers);
  }
  return numbers.block(count);
}

function decodeBooleans({ encoding, bytes, count }: EncodedValues, output: Float64Array): void {
  if (encoding === 'RLE') {
    output.set(decodeRuns(bytes.subarray(4), 1, count, 2));
    return;
  }
  if (encoding !== 'PLAIN') throw new UnsupportedEncoding(encoding);
  if (8 * bytes.length < count) throw new Error('the values end too soon');
  for (let i = 0; i < count; i++) output[i] = (bytes[i >>> 3] >> (i & 7)) & 1;
}

function littleEndian({ encoding, bytes, count }: EncodedValues, width: number): Uint8Array {
  if (encoding === 'PLAIN') return bytes;
  if (encoding === 'BYTE_STREAM_SPLIT') return joinStreams(bytes, count, width);
  if (encoding === 'DELTA_BINARY_PACKED' && width <= 8) return deltaIntegers(bytes, count, width);
  throw new UnsupportedEncoding(encoding);
}

function byteArrays(page: EncodedValues, length: number | undefined): Texts {
  const { encoding, bytes, count } = page;
  if (encoding === 'DELTA_LENGTH_BYTE_ARRAY') return deltaLengthTexts(bytes, count);
  if (encoding === 'DELTA_BYTE_ARRAY') return frontCodedTexts(bytes, count);
  if (length !== undefined) return equalTexts(littleEndian(page, length), count, length);
  if (encoding === 'PLAIN') return prefixedTexts(bytes, count);
  throw new UnsupportedEncoding(encoding);
}

function interpret({ bytes, starts, ends }: Texts, meaning: ByteMeaning, output: NumberBuffer): void {
  const view = viewOf(bytes);
  for (let i = 0; i < starts.length; i++) {
    const at = starts[i];
    if (meaning === 'decimal') {
      output.set(i, bigEndianInteger(bytes, at, ends[i]));
    } else if (meaning === 'float16') {
      output.set(i, halfFloat(view.getUint16(at, true)));
    } else {
      const [months, days, millis] = [
        view.getInt32(at, true),
        view.getInt32(at + 4, true),
        view.getUint32(at + 8, true),
      ];
      output.set(i, packInterval({ months, days, micros: 1000 * millis }));
    }
  }
}

function bigEndianInteger(bytes: Uint8Array, start: number, end: number): number | bigint {
  const sign = start < end && bytes[start] >= 0x80 ? -1 : 0;
  let value = sign;
  let at = start;
  for (; at < end && Math.abs(value) < 2 ** 44; at++) value = value * 256 + bytes[at];
  if (at === end) return value;
  if (end - at > 11) throw new Error('a decimal has more digits than its type allows');
  let wide = BigInt(value);
  for (; at < end; at++) wide = (wide << 8n) + BigInt(bytes[at]);
  return wide;
}

function spellUuids({ bytes, starts }: Texts): Texts {
  const source = bufferOf(bytes);
  const spelled = new Uint8Array(UUID_LENGTH * starts.length);
  const target = bufferOf(spelled);
  starts.forEach((start, i) => {
    const digits = source.toString('hex', start, start + 16);
    target.write(digits.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-'), UUID_LENGTH * i, 'latin1');
  });
  return equalTexts(spelled, starts.length, UUID_LENGTH);
}
