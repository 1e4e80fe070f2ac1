/** Many-valued text. Each writer fills its own region of the heap; sealing closes the gaps between them. */
import { bufferOf, sharedArray, viewOf } from '../../data/vector.js';
import type { StoredColumn } from '../table.js';
import { type Block, type BlockSink, copyNulls, type Texts } from './block.js';
import { addToSketch, emptySketch, estimateDistinct, type Sketch } from './sketch.js';
import { copyText } from './text-set.js';

export interface PlainTarget {
  readonly kind: 'plain';
  readonly bytes: Uint8Array;
  /** Counted from the start of each region until the column is sealed. */
  readonly offsets: Uint32Array;
  readonly nulls: Uint8Array;
  /** Where the region of each range of rows starts, and where the last one ends. */
  readonly regions: readonly number[];
}

export interface PlainReport {
  readonly firstRow: number;
  readonly sketch: Sketch;
  endRow: number;
  nullCount: number;
  /** The bytes that the texts need. If the region is smaller, they were only measured. */
  size: number;
}

export class PlainWriter implements BlockSink {
  readonly report: PlainReport;
  private readonly region: DataView;

  constructor(
    private readonly target: PlainTarget,
    firstRow: number,
    range: number,
  ) {
    this.region = viewOf(target.bytes.subarray(target.regions[range], target.regions[range + 1]));
    this.report = { firstRow, endRow: firstRow, sketch: emptySketch(), nullCount: 0, size: 0 };
  }

  write(block: Block): void {
    const { rows, nulls, codes } = block;
    const { bytes, starts, ends } = block.texts as Texts;
    const { report, region } = this;
    const { sketch, endRow } = report;
    const { offsets } = this.target;
    const source = viewOf(bytes);
    const capacity = region.byteLength;
    let size = report.size;
    for (let i = 0; i < rows; i++) {
      if (nulls === undefined || nulls[i] === 0) {
        const entry = codes === undefined ? i : codes[i];
        const next = size + ends[entry] - starts[entry];
        if (next <= capacity) addToSketch(sketch, copyText(source, starts[entry], ends[entry], region, size));
        size = next;
      }
      offsets[endRow + i + 1] = size;
    }
    report.size = size;
    report.nullCount += copyNulls(block, this.target.nulls, endRow);
    report.endRow += rows;
  }
}

export function sealPlain(target: PlainTarget, reports: readonly PlainReport[]): StoredColumn {
  const { offsets, regions } = target;
  const total = reports.reduce((sum, { size }) => sum + size, 0);
  const isWasteful = total < 0.8 * target.bytes.length;
  const bytes = isWasteful ? sharedArray(Uint8Array, total) : target.bytes.subarray(0, total);
  let base = 0;
  reports.forEach(({ firstRow, endRow, size }, range) => {
    const start = regions[range];
    if (isWasteful || start !== base) bufferOf(target.bytes).copy(bytes, base, start, start + size);
    shift(offsets.subarray(firstRow + 1, endRow + 1), base);
    base += size;
  });
  const rows = offsets.length - 1;
  const nullCount = reports.reduce((sum, report) => sum + report.nullCount, 0);
  const distinct = Math.min(rows - nullCount, estimateDistinct(reports.map(({ sketch }) => sketch)));
  return {
    nulls: nullCount > 0 ? target.nulls : undefined,
    text: { bytes, offsets, sorted: false },
    statistics: { min: 0, max: rows - 1, nullCount, distinct, unique: false, sorted: false },
  };
}

function shift(offsets: Uint32Array, distance: number): void {
  for (let i = 0; i < offsets.length; i++) offsets[i] += distance;
}
