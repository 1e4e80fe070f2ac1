import { viewOf } from '../../data/vector.js';
import { mix } from '../../runtime/hashing.js';
import { type Texts, textsOf } from './block.js';
import { absorb } from './sketch.js';

/** Numbers distinct texts in the order that they arrive, without making strings of them. */
export class TextSet {
  size = 0;
  private bytes: Uint8Array = new Uint8Array(64);
  private view = viewOf(this.bytes);
  private offsets = new Uint32Array(9);
  private hashes = new Int32Array(8);
  /** Open addressing: an entry's number plus one, or 0. */
  private slots = new Int32Array(16);

  /** The number of the text in `source` from `start` to `end`. */
  add(source: DataView, start: number, end: number): number {
    const hash = hashText(source, start, end);
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = hash & mask;
    for (; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const entry = slots[slot] - 1;
      if (this.hashes[entry] === hash && this.holds(entry, source, start, end)) return entry;
    }
    slots[slot] = this.size + 1;
    this.append(source, start, end, hash);
    return this.size - 1;
  }

  /** A view of the entries. */
  texts(): Texts {
    const offsets = this.offsets.subarray(0, this.size + 1);
    return textsOf({ bytes: this.bytes.subarray(0, offsets[this.size]), offsets });
  }

  private holds(entry: number, source: DataView, start: number, end: number): boolean {
    const { view } = this;
    let at = this.offsets[entry];
    if (this.offsets[entry + 1] - at !== end - start) return false;
    let i = start;
    for (; i + 4 <= end; i += 4, at += 4) if (source.getInt32(i, true) !== view.getInt32(at, true)) return false;
    for (; i < end; i++, at++) if (source.getUint8(i) !== view.getUint8(at)) return false;
    return true;
  }

  private append(source: DataView, start: number, end: number, hash: number): void {
    const used = this.offsets[this.size];
    const needed = used + end - start;
    if (needed > this.bytes.length) {
      this.bytes = grown(this.bytes, new Uint8Array(2 * needed));
      this.view = viewOf(this.bytes);
    }
    copyText(source, start, end, this.view, used);
    this.hashes[this.size++] = hash;
    this.offsets[this.size] = needed;
    if (this.size === this.hashes.length) this.grow();
  }

  private grow(): void {
    this.offsets = grown(this.offsets, new Uint32Array(2 * this.size + 1));
    this.hashes = grown(this.hashes, new Int32Array(2 * this.size));
    this.slots = new Int32Array(4 * this.size);
    const mask = this.slots.length - 1;
    for (let entry = 0; entry < this.size; entry++) {
      let slot = this.hashes[entry] & mask;
      while (this.slots[slot] !== 0) slot = (slot + 1) & mask;
      this.slots[slot] = entry + 1;
    }
  }
}

function grown<T extends Uint8Array | Uint32Array | Int32Array>(from: T, to: T): T {
  to.set(from);
  return to;
}

function hashText(source: DataView, start: number, end: number): number {
  let hash = (end - start) << 24;
  let i = start;
  for (; i + 4 <= end; i += 4) hash = absorb(hash, source.getInt32(i, true));
  for (; i < end; i++) hash = absorb(hash, source.getUint8(i));
  return mix(hash);
}

/** Copies a text and returns a hash of it, which comes almost free. */
export function copyText(source: DataView, start: number, end: number, target: DataView, offset: number): number {
  let hash = (end - start) << 24;
  let at = offset;
  let i = start;
  for (; i + 4 <= end; i += 4, at += 4) {
    const word = source.getInt32(i, true);
    target.setInt32(at, word, true);
    hash = absorb(hash, word);
  }
  for (; i < end; i++, at++) {
    const byte = source.getUint8(i);
    target.setUint8(at, byte);
    hash = absorb(hash, byte);
  }
  return hash;
}
