import type { NumericArray, TextHeap } from '../../data/vector.js';
import { isDictionary } from '../../data/vector.js';
import { hashBytes } from '../hashing.js';
import type { TextArray } from './text-slots.js';
import type { Region } from './text-view.js';
import { decode, regionOf, standsAt, type TextView } from './text-view.js';

const MOST_CACHED_STRINGS = 65_536;

/** A worker's view of a text heap. A dictionary's entries are hashed once, and those of a small one decoded once. */
export class TextReader implements TextArray {
  private readonly region: Region;
  private readonly offsets: Uint32Array;
  private readonly isDictionary: boolean;
  private strings: (string | undefined)[] | undefined;
  private hashes: Int32Array | undefined;

  /** With `entries`, `show` takes a row and not an entry. */
  constructor(
    heap: TextHeap,
    private readonly entries?: NumericArray,
  ) {
    this.region = regionOf(heap.bytes);
    this.offsets = heap.offsets;
    this.isDictionary = isDictionary(heap);
  }

  show(row: number, text: TextView): TextView {
    const entry = this.entries === undefined ? row : this.entries[row];
    return text.point(this.region, this.offsets[entry], this.offsets[entry + 1]);
  }

  /** Most unequal texts differ in length, which is settled without a look at the bytes. */
  equals(entry: number, text: TextView): boolean {
    const { offsets } = this;
    return (
      offsets[entry + 1] - offsets[entry] === text.end - text.start && standsAt(this.region.view, offsets[entry], text)
    );
  }

  string(entry: number): string {
    const { region, offsets } = this;
    if (!this.isDictionary || offsets.length > MOST_CACHED_STRINGS + 1)
      return decode(region.bytes, offsets[entry], offsets[entry + 1]);
    this.strings ??= new Array(offsets.length);
    this.strings[entry] ??= decode(region.bytes, offsets[entry], offsets[entry + 1]);
    return this.strings[entry];
  }

  hash(entry: number): number {
    const { region, offsets } = this;
    if (!this.isDictionary) return hashBytes(region.view, offsets[entry], offsets[entry + 1]);
    this.hashes ??= new Int32Array(offsets.length);
    this.hashes[entry] ||= hashBytes(region.view, offsets[entry], offsets[entry + 1]);
    return this.hashes[entry];
  }
}
