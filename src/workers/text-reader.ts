import type { TextHeap } from '../storage/vector.js';
import { hashBytes } from './hashing.js';

const MOST_CACHED_ENTRIES = 65_536;
/** Up to this length, joining characters beats a call into Node's decoder. */
const SHORT_TEXT = 8;
/** None of these is set in four ASCII characters. */
const HIGH_BITS = 0x80808080 | 0;

/** A worker's view of a text heap. A dictionary's entries are decoded and hashed once. */
export class TextReader {
  private readonly bytes: Buffer;
  private readonly view: DataView;
  private readonly offsets: Uint32Array;
  private readonly isDictionary: boolean;
  private texts: (string | undefined)[] | undefined;
  private entries: Map<string, number> | undefined;
  private hashes: Int32Array | undefined;

  constructor({ bytes, offsets, sorted }: TextHeap) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
    this.offsets = offsets;
    this.isDictionary = sorted && offsets.length <= MOST_CACHED_ENTRIES + 1;
  }

  text(entry: number): string {
    if (!this.isDictionary) return this.decode(this.offsets[entry], this.offsets[entry + 1]);
    this.texts ??= new Array(this.offsets.length);
    this.texts[entry] ??= this.decode(this.offsets[entry], this.offsets[entry + 1]);
    return this.texts[entry];
  }

  /** Up to `count` characters, after the first `skip`. */
  slice(entry: number, skip: number, count: number): string {
    const end = this.offsets[entry + 1];
    const start = this.advance(this.offsets[entry], end, skip);
    return this.decode(start, this.advance(start, end, count));
  }

  /** In characters: the bytes, less those that continue one. */
  length(entry: number): number {
    const { view, offsets } = this;
    const end = offsets[entry + 1];
    let at = offsets[entry];
    let length = end - at;
    while (at + 4 <= end && (view.getInt32(at, true) & HIGH_BITS) === 0) at += 4;
    for (; at < end; at++) if ((view.getUint8(at) & 0xc0) === 0x80) length--;
    return length;
  }

  hash(entry: number): number {
    const { view, offsets } = this;
    if (!this.isDictionary) return hashBytes(view, offsets[entry], offsets[entry + 1]);
    this.hashes ??= new Int32Array(offsets.length);
    this.hashes[entry] ||= hashBytes(view, offsets[entry], offsets[entry + 1]);
    return this.hashes[entry];
  }

  equals(entry: number, text: string): boolean {
    const start = this.offsets[entry];
    const size = this.offsets[entry + 1] - start;
    if (size < text.length) return false;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      if (unit > 0x7f) return this.text(entry) === text;
      if (unit !== this.bytes[start + at]) return false;
    }
    return size === text.length;
  }

  /** The entry of a dictionary that holds the text, or -1. */
  find(text: string): number {
    this.entries ??= new Map(Array.from({ length: this.offsets.length - 1 }, (_, entry) => [this.text(entry), entry]));
    return this.entries.get(text) ?? -1;
  }

  compare(entry: number, other: TextReader, otherEntry: number): number {
    const start = this.offsets[entry];
    const otherStart = other.offsets[otherEntry];
    const size = this.offsets[entry + 1] - start;
    const otherSize = other.offsets[otherEntry + 1] - otherStart;
    const common = Math.min(size, otherSize);
    let at = 0;
    while (at + 4 <= common && this.view.getInt32(start + at, true) === other.view.getInt32(otherStart + at, true))
      at += 4;
    for (; at < common; at++) {
      const difference = this.bytes[start + at] - other.bytes[otherStart + at];
      if (difference !== 0) return difference;
    }
    return size - otherSize;
  }

  private advance(from: number, end: number, characters: number): number {
    let at = from;
    for (let passed = 0; passed < characters && at < end; passed++) {
      do at++;
      while (at < end && (this.bytes[at] & 0xc0) === 0x80);
    }
    return at;
  }

  private decode(start: number, end: number): string {
    if (end - start > SHORT_TEXT) return this.bytes.toString('utf8', start, end);
    let text = '';
    for (let at = start; at < end; at++) {
      if (this.bytes[at] > 0x7f) return this.bytes.toString('utf8', start, end);
      text += String.fromCharCode(this.bytes[at]);
    }
    return text;
  }
}
