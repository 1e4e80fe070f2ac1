/** Searches a run of a heap's entries at once, with the SIMD kernel of wasm/search.as.ts. */
import type { TextHeap } from '../../data/vector.js';
import { WASM_BASE64 } from './search-code.js';
import { ADDRESS, KERNEL_ROWS, NEEDLE_BYTES, TEXT_BYTES, Workspace } from './workspace.js';

interface Kernels {
  markEntries(text: number, offsets: number, entries: number, needles: number, marks: number): void;
}

const LENGTH_BYTES = 4;

let workspace: Workspace<Kernels> | undefined;

export class BlockSearch {
  /** For each entry of the last block, 1 if it holds the needles. It is a copy, so it outlasts the morsel. */
  readonly marks = new Uint8Array(KERNEL_ROWS);

  private constructor(
    private readonly heap: TextHeap,
    private readonly needles: Uint8Array,
  ) {}

  /** A search for the entries that hold the needles in this order, if the kernel can take them. None is empty. */
  static of(heap: TextHeap, needles: readonly Uint8Array[]): BlockSearch | undefined {
    const size = needles.reduce((sum, { length }) => sum + LENGTH_BYTES + length, LENGTH_BYTES);
    if (needles.length === 0 || size > NEEDLE_BYTES) return undefined;
    const packed = Buffer.alloc(size);
    let at = 0;
    for (const needle of needles) {
      at = packed.writeUInt32LE(needle.length, at);
      packed.set(needle, at);
      at += needle.length;
    }
    return new BlockSearch(heap, packed);
  }

  /** Marks as many entries from `first` as fit, and returns how many. That is none if the first is too long. */
  searchFrom(first: number): number {
    const { bytes, offsets } = this.heap;
    const end = this.endOfBlock(first);
    workspace ??= new Workspace(WASM_BASE64);
    workspace.copyIn(ADDRESS.text, bytes, offsets[first], offsets[end]);
    workspace.copyIn(ADDRESS.offsets, offsets, first, end + 1);
    workspace.bytes.set(this.needles, ADDRESS.needles);
    workspace.kernels.markEntries(ADDRESS.text, ADDRESS.offsets, end - first, ADDRESS.needles, ADDRESS.marks);
    workspace.bytes.copy(this.marks, 0, ADDRESS.marks, ADDRESS.marks + end - first);
    return end - first;
  }

  private endOfBlock(first: number): number {
    const { offsets } = this.heap;
    let fits = first;
    let beyond = Math.min(first + KERNEL_ROWS + 1, offsets.length);
    while (beyond - fits > 1) {
      const middle = (fits + beyond) >>> 1;
      if (offsets[middle] - offsets[first] <= TEXT_BYTES) fits = middle;
      else beyond = middle;
    }
    return fits;
  }
}
