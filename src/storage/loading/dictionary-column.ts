/** Few-valued text. Each writer numbers the texts of its own range; sealing merges them into one sorted dictionary. */
import { bufferOf, sharedArray, type TextHeap, viewOf } from '../../data/vector.js';
import { PARTITION_ROWS, type StoredColumn } from '../table.js';
import { type Block, type BlockSink, copyNulls, type Texts } from './block.js';
import { copyText, TextSet } from './text-set.js';

const MAX_ENTRIES = 65_536;
/** So few entries cost nothing, even when every row has its own. */
const ALWAYS_FEW = 1024;
/** A source dictionary up to this size has the numbers of its entries remembered. */
const MAX_REMEMBERED = 1 << 20;

export interface DictionaryTarget {
  readonly kind: 'dictionary';
  readonly codes: Uint16Array;
  readonly nulls: Uint8Array;
}

export interface DictionaryReport {
  readonly firstRow: number;
  readonly endRow: number;
  readonly nullCount: number;
  /** Absent when there were too many. */
  readonly texts?: Texts;
}

function entryLimit({ codes }: DictionaryTarget): number {
  return Math.min(MAX_ENTRIES, Math.max(ALWAYS_FEW, codes.length / 2));
}

export class DictionaryWriter implements BlockSink {
  private readonly set = new TextSet();
  private readonly limit: number;
  private row: number;
  private nullCount = 0;
  private source: Texts | undefined;
  /** For each entry of `source`, its number here plus one. */
  private remembered = new Int32Array(0);

  constructor(
    private readonly target: DictionaryTarget,
    private readonly firstRow: number,
  ) {
    this.row = firstRow;
    this.limit = entryLimit(target);
  }

  get abandoned(): boolean {
    return this.set.size > this.limit;
  }

  get report(): DictionaryReport {
    const { firstRow, row, nullCount } = this;
    return { firstRow, endRow: row, nullCount, texts: this.abandoned ? undefined : this.set.texts() };
  }

  write(block: Block): void {
    const texts = block.texts as Texts;
    const entries = texts.starts.length;
    if (block.codes && entries <= Math.min(MAX_REMEMBERED, 64 * block.rows)) this.translate(block, texts, block.codes);
    else this.lookUp(block, texts);
    this.nullCount += copyNulls(block, this.target.nulls, this.row);
    this.row += block.rows;
  }

  private lookUp({ rows, nulls, codes }: Block, { bytes, starts, ends }: Texts): void {
    const { set, row, limit } = this;
    const output = this.target.codes;
    const view = viewOf(bytes);
    for (let i = 0; i < rows && set.size <= limit; i++) {
      if (nulls !== undefined && nulls[i] !== 0) continue;
      const entry = codes === undefined ? i : codes[i];
      output[row + i] = set.add(view, starts[entry], ends[entry]);
    }
  }

  private translate({ rows, nulls }: Block, texts: Texts, codes: Int32Array): void {
    if (texts !== this.source) this.remembered = new Int32Array(texts.starts.length);
    this.source = texts;
    const { set, row, remembered } = this;
    const output = this.target.codes;
    const view = viewOf(texts.bytes);
    for (let i = 0; i < rows; i++) {
      if (nulls !== undefined && nulls[i] !== 0) continue;
      const entry = codes[i];
      if (remembered[entry] === 0) remembered[entry] = set.add(view, texts.starts[entry], texts.ends[entry]) + 1;
      output[row + i] = remembered[entry] - 1;
    }
  }
}

/** Undefined when the ranges together hold too many texts. */
export function sealDictionary(
  target: DictionaryTarget,
  reports: readonly DictionaryReport[],
): StoredColumn | undefined {
  const all = new TextSet();
  const merged: Uint32Array[] = [];
  for (const { texts } of reports) {
    if (!texts) return undefined;
    const view = viewOf(texts.bytes);
    merged.push(texts.starts.map((start, entry) => all.add(view, start, texts.ends[entry])));
    if (all.size > entryLimit(target)) return undefined;
  }
  const { text, ranks } = sortedHeap(all.texts());
  const rows = target.codes.length;
  const nullCount = reports.reduce((sum, report) => sum + report.nullCount, 0);
  const nulls = nullCount > 0 ? target.nulls : undefined;
  const values = all.size <= 256 ? sharedArray(Uint8Array, rows) : target.codes;
  const count = Math.ceil(rows / PARTITION_ROWS);
  const max = Math.max(0, all.size - 1);
  const partitions = { min: sharedArray(Float64Array, count).fill(max), max: sharedArray(Float64Array, count) };
  reports.forEach(({ firstRow, endRow }, i) => {
    const finalCodes = merged[i].map((entry) => ranks[entry]);
    // A range of nothing but NULLs has no entry for the 0 that lies under them.
    const mapping = finalCodes.length > 0 ? finalCodes : new Uint32Array(1);
    for (let start = firstRow; start < endRow; ) {
      const partition = Math.floor(start / PARTITION_ROWS);
      const end = Math.min(endRow, (partition + 1) * PARTITION_ROWS);
      const [low, high] = renumber(target.codes, mapping, values, start, end);
      partitions.min[partition] = Math.min(partitions.min[partition], low);
      partitions.max[partition] = Math.max(partitions.max[partition], high);
      start = end;
    }
  });
  const unique = all.size === rows - nullCount;
  const statistics = { min: 0, max, nullCount, distinct: all.size, unique, sorted: false, partitions };
  return { values, nulls, text, statistics };
}

/** Returns the least and greatest code written. Under a NULL lies the code of a real entry, which may widen them. */
function renumber(
  codes: Uint16Array,
  mapping: Uint32Array,
  output: Uint8Array | Uint16Array,
  start: number,
  end: number,
): [number, number] {
  let low = MAX_ENTRIES;
  let high = 0;
  for (let row = start; row < end; row++) {
    const code = mapping[codes[row]] | 0;
    output[row] = code;
    if (code < low) low = code;
    if (code > high) high = code;
  }
  return [low, high];
}

function sortedHeap({ bytes, starts, ends }: Texts): { text: TextHeap; ranks: Uint32Array } {
  // Read as Latin-1, strings compare as their bytes do.
  const buffer = bufferOf(bytes);
  const keys = Array.from(starts, (start, entry) => buffer.toString('latin1', start, ends[entry]));
  const order = keys.map((_, entry) => entry).sort((a, b) => (keys[a] < keys[b] ? -1 : 1));
  // With no texts at all there is still one empty entry, to lie under the NULLs.
  const offsets = sharedArray(Uint32Array, Math.max(1, order.length) + 1);
  const text = { bytes: sharedArray(Uint8Array, bytes.length), offsets, sorted: true };
  const ranks = new Uint32Array(order.length);
  const [from, to] = [viewOf(bytes), viewOf(text.bytes)];
  order.forEach((entry, rank) => {
    ranks[entry] = rank;
    copyText(from, starts[entry], ends[entry], to, offsets[rank]);
    offsets[rank + 1] = offsets[rank] + ends[entry] - starts[entry];
  });
  return { text, ranks };
}
