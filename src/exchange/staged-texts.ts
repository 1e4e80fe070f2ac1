import { QueryError } from '../data/errors.js';
import type { TextHeap } from '../data/vector.js';
import { bufferOf, MOST_HEAP_BYTES } from '../data/vector.js';
import type { Region } from '../runtime/text/text-view.js';
import { copyBlock, copyBytes, NO_BYTES, regionOf, type TextView } from '../runtime/text/text-view.js';
import type { Arena } from './buffer-pool.js';

const FIRST_BYTES = 256;
/** A region this large has an arena of its own, so that it is freed when it is outgrown. */
const OWN_ARENA_BYTES = 64 * 1024;

/** The texts of a writer's open pages: end to end for each partition, so that sealing is one copy. */
export class StagedTexts {
  private readonly regions: Region[];
  private readonly ownArenas: (Arena | undefined)[] = [];
  /** For each partition, the offsets of `pageRows` texts. */
  private readonly offsets: Uint32Array;

  constructor(
    partitions: number,
    private readonly pageRows: number,
    private readonly arena: Arena,
  ) {
    this.regions = Array.from({ length: partitions }, () => NO_BYTES);
    this.offsets = arena.array(Uint32Array, partitions * (pageRows + 1));
    arena.onRelease(() => {
      for (const own of this.ownArenas) own?.release();
    });
  }

  /** Starts the partition's page at this row. Its rows must then come in order. */
  begin(partition: number, row: number): void {
    this.offsets[partition * (this.pageRows + 1) + row] = 0;
  }

  append(partition: number, row: number, { region, start, end }: TextView): void {
    const at = partition * (this.pageRows + 1) + row;
    const used = this.offsets[at];
    if (used + end - start > this.regions[partition].bytes.length) this.grow(partition, used, used + end - start);
    copyBytes(region, start, end, this.regions[partition], used);
    this.offsets[at + 1] = used + end - start;
  }

  seal(partition: number, from: number, to: number, arena: Arena): TextHeap {
    const first = partition * (this.pageRows + 1);
    const offsets = arena.array(Uint32Array, to - from + 1);
    offsets.set(this.offsets.subarray(first + from, first + to + 1));
    const bytes = arena.array(Uint8Array, offsets[to - from]);
    copyBlock(this.regions[partition].bytes.subarray(0, bytes.length), bufferOf(bytes), 0);
    this.begin(partition, 0);
    return { bytes, offsets, sorted: false };
  }

  private grow(partition: number, used: number, needed: number): void {
    if (needed > MOST_HEAP_BYTES) throw new QueryError('54000', 'a page has more than 4 GB of text');
    const { bytes: old } = this.regions[partition];
    const size = Math.min(MOST_HEAP_BYTES, Math.max(needed, FIRST_BYTES, 2 * old.length));
    const outgrown = this.ownArenas[partition];
    if (size >= OWN_ARENA_BYTES) this.ownArenas[partition] = this.arena.child();
    try {
      this.regions[partition] = regionOf((this.ownArenas[partition] ?? this.arena).array(Uint8Array, size));
      copyBlock(old.subarray(0, used), this.regions[partition].bytes, 0);
    } finally {
      outgrown?.release();
    }
  }
}
