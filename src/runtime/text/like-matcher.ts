import type { TextHeap } from '../../data/vector.js';
import { BlockSearch } from '../kernels/block-search.js';
import { outOfLine } from '../kernels/out-of-line.js';
import { LikePattern } from './like-pattern.js';

/** Searching a block wins while at least one entry in this many is asked for. */
const WIDEST_STRIDE = 6;
/** This many entries are matched singly before each decision. */
const TRIAL_ENTRIES = 32;

/**
 * LIKE over a heap's entries. While they are asked for in close, ascending order, as by a scan, a SIMD kernel searches
 * the block ahead for the pattern's plain parts. Scattered entries, such as a join fetches, are matched singly.
 */
export class LikeMatcher {
  private readonly bytes: Uint8Array;
  private readonly offsets: Uint32Array;
  private readonly pattern: LikePattern;
  private readonly search: BlockSearch | undefined;
  private blockStart = 0;
  private blockEntries = 0;
  /** The entries asked for since the last decision: the first, and how many. */
  private firstAsked = 0;
  private asked = 0;

  constructor(heap: TextHeap, pattern: string) {
    this.bytes = heap.bytes;
    this.offsets = heap.offsets;
    this.pattern = new LikePattern(pattern);
    // An anchored pattern rejects most entries by a byte or two.
    this.search = this.pattern.isAnchored ? undefined : BlockSearch.of(heap, this.pattern.needles);
  }

  matches(entry: number): boolean {
    const { search } = this;
    if (!search) return this.matchesSingly(entry);
    this.asked++;
    const place = entry - this.blockStart;
    if (place < 0 || place >= this.blockEntries) return this.matchesOutsideBlock(search, entry);
    return search.marks[place] !== 0 && (this.pattern.isOnlyNeedles || this.matchesSingly(entry));
  }

  private matchesOutsideBlock(search: BlockSearch, entry: number): boolean {
    if (this.asked >= TRIAL_ENTRIES) this.decide(search, entry);
    return this.matchesSingly(entry);
  }

  private readonly decide = outOfLine((search: BlockSearch, entry: number): void => {
    const span = entry - this.firstAsked;
    if (span > 0 && span <= WIDEST_STRIDE * this.asked) {
      this.blockStart = entry + 1;
      this.blockEntries = search.searchFrom(entry + 1);
    }
    this.firstAsked = entry;
    this.asked = 0;
  });

  private matchesSingly(entry: number): boolean {
    return this.pattern.matches(this.bytes, this.offsets[entry], this.offsets[entry + 1]);
  }
}
