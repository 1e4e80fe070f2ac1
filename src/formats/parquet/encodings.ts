/** Parquet's encodings. Each decodes to little-endian bytes, to `Texts` or to small integers. */
import { viewOf } from '../../data/vector.js';
import { type Texts, textsOf } from '../../storage/loading/block.js';
import { Scratch } from '../../storage/loading/scratch.js';

const textStarts = new Scratch(Uint32Array);
const textEnds = new Scratch(Uint32Array);

class Cursor {
  at = 0;
  readonly view: DataView;

  constructor(readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
  }

  varint(): number {
    let value = 0;
    for (let factor = 1; ; factor *= 128) {
      const byte = this.view.getUint8(this.at++);
      value += (byte & 0x7f) * factor;
      if (byte < 0x80) return value;
    }
  }

  /** A signed 64-bit varint, as its low and high word. */
  zigzag(): [number, number] {
    let value = 0n;
    for (let shift = 0n, byte = 0x80; byte >= 0x80 && shift < 70n; shift += 7n) {
      byte = this.view.getUint8(this.at++);
      value |= BigInt(byte & 0x7f) << shift;
    }
    const signed = (value >> 1n) ^ -(value & 1n);
    return [Number(BigInt.asUintN(32, signed)), Number(BigInt.asIntN(32, signed >> 32n))];
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

/** Up to 32 bits that start `shift` bits into the byte at `at`. Bytes past the end read as zeros. */
function bitsAt(bytes: Uint8Array, at: number, shift: number, width: number): number {
  if (width === 0) return 0;
  const word = bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
  const overflow = shift + width > 32 ? bytes[at + 4] << (32 - shift) : 0;
  return ((word >>> shift) | overflow) & (-1 >>> (32 - width));
}

/** Whether one-bit runs begin by repeating 1 at least `count` times, as the levels of a page without NULLs do. */
export function startsWithOnes(bytes: Uint8Array, count: number): boolean {
  const cursor = new Cursor(bytes);
  const header = cursor.varint();
  return header % 2 === 0 && header / 2 >= count && bytes[cursor.at] === 1;
}

/** DELTA_BINARY_PACKED. Sums wrap, so 64-bit values are kept as two words. */
function decodeDeltas(cursor: Cursor, count: number, wordsPerValue: number): Int32Array {
  const blockSize = cursor.varint();
  const miniblocks = cursor.varint();
  const perMiniblock = blockSize / miniblocks;
  const total = cursor.varint();
  if (total < count || !(perMiniblock > 0) || perMiniblock % 8 !== 0) throw new Error('a delta header is wrong');
  const { bytes } = cursor;
  const words = new Int32Array(count * wordsPerValue);
  let [low, high] = cursor.zigzag();
  let done = 0;
  const emit = (): void => {
    words[done * wordsPerValue] = low;
    if (wordsPerValue === 2) words[2 * done + 1] = high;
    done++;
  };
  if (count > 0) emit();
  while (done < count) {
    const [leastLow, leastHigh] = cursor.zigzag();
    const widthsAt = cursor.at;
    cursor.at += miniblocks;
    for (let miniblock = 0; miniblock < miniblocks && done < count; miniblock++) {
      const width = cursor.view.getUint8(widthsAt + miniblock);
      const values = Math.min(perMiniblock, count - done);
      if (width > 64 || cursor.at + (values * width) / 8 > bytes.length) throw new Error('a delta block is wrong');
      for (let i = 0, bit = 0; i < values; i++, bit += width) {
        const at = cursor.at + (bit >>> 3);
        const sum = low + leastLow + (bitsAt(bytes, at, bit & 7, Math.min(32, width)) >>> 0);
        const upper = width > 32 ? bitsAt(bytes, at + 4, bit & 7, width - 32) : 0;
        high = (high + leastHigh + upper + Math.floor(sum / 2 ** 32)) | 0;
        low = sum >>> 0;
        emit();
      }
      cursor.at += (perMiniblock * width) / 8;
    }
  }
  return words;
}

export function deltaIntegers(bytes: Uint8Array, count: number, width: number): Uint8Array {
  return new Uint8Array(decodeDeltas(new Cursor(bytes), count, width / 4).buffer);
}

/** BYTE_STREAM_SPLIT. */
export function joinStreams(bytes: Uint8Array, count: number, width: number): Uint8Array {
  if (bytes.length !== count * width) throw new Error('split streams have the wrong length');
  const joined = new Uint8Array(bytes.length);
  for (let stream = 0; stream < width; stream++) {
    for (let i = 0; i < count; i++) joined[i * width + stream] = bytes[stream * count + i];
  }
  return joined;
}

/** PLAIN byte arrays, each after its length. The result may be overwritten by the next call. */
export function prefixedTexts(bytes: Uint8Array, count: number): Texts {
  const view = viewOf(bytes);
  const starts = textStarts.take(count);
  const ends = textEnds.take(count);
  let at = 0;
  for (let i = 0; i < count; i++) {
    starts[i] = at + 4;
    at += 4 + view.getUint32(at, true);
    ends[i] = at;
  }
  if (at > bytes.length) throw new Error('a text runs past its page');
  return { bytes, starts, ends };
}

export function equalTexts(bytes: Uint8Array, count: number, length: number): Texts {
  if (!(length > 0) || count * length > bytes.length) throw new Error('the values end too soon');
  const offsets = new Uint32Array(count + 1);
  for (let i = 1; i <= count; i++) offsets[i] = i * length;
  return textsOf({ bytes, offsets });
}

function offsetsOf(lengths: Int32Array): Uint32Array {
  const offsets = new Uint32Array(lengths.length + 1);
  let total = 0;
  for (let i = 0; i < lengths.length; i++) {
    total += lengths[i];
    if (lengths[i] < 0 || total >= 2 ** 31) throw new Error('the length of a text is out of range');
    offsets[i + 1] = total;
  }
  return offsets;
}

/** DELTA_LENGTH_BYTE_ARRAY. */
export function deltaLengthTexts(bytes: Uint8Array, count: number): Texts {
  const cursor = new Cursor(bytes);
  const offsets = offsetsOf(decodeDeltas(cursor, count, 1));
  if (offsets[count] > cursor.rest().length) throw new Error('a text runs past its page');
  return textsOf({ bytes: cursor.rest(), offsets });
}

/** DELTA_BYTE_ARRAY: each text shares a prefix with the one before. */
export function frontCodedTexts(source: Uint8Array, count: number): Texts {
  const cursor = new Cursor(source);
  const prefixes = decodeDeltas(cursor, count, 1);
  const suffixes = deltaLengthTexts(cursor.rest(), count);
  const lengths = prefixes.map((prefix, i) => prefix + suffixes.ends[i] - suffixes.starts[i]);
  if (prefixes.some((prefix, i) => prefix < 0 || prefix > (lengths[i - 1] ?? 0)))
    throw new Error('a prefix is too long');
  const offsets = offsetsOf(lengths);
  const bytes = new Uint8Array(offsets[count]);
  for (let i = 0, at = 0; i < count; i++) {
    for (let shared = 0; shared < prefixes[i]; shared++) bytes[at++] = bytes[offsets[i - 1] + shared];
    for (let from = suffixes.starts[i]; from < suffixes.ends[i]; from++) bytes[at++] = suffixes.bytes[from];
  }
  return textsOf({ bytes, offsets });
}
