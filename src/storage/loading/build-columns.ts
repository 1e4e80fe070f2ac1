/**
 * Builds stored columns without an intermediate copy. A column's memory is allocated from hints, and the loaders
 * decode straight into it, each its own rows. They report what they met, and if the guess did not hold (a value out
 * of range, too many texts for a dictionary, a region too small) the column is decoded again into what does fit.
 */

import { QueryError } from '../../data/errors.js';
import { isFloat } from '../../data/types.js';
import { type ArrayType, MOST_HEAP_BYTES, type NumericArray, sharedArray } from '../../data/vector.js';
import type { Field, StoredColumn } from '../table.js';
import type { Report, RowRange, Target } from './column-tasks.js';
import type { DictionaryReport } from './dictionary-column.js';
import { expectedTextBytes, likelyArray, sum } from './expectations.js';
import type { Loaders } from './loaders.js';
import { boundsOf, type NumberProfile, type NumberTarget, narrowestArray } from './number-column.js';
import type { Hint, TableReader } from './parts.js';
import type { PlainReport } from './plain-column.js';

/** A task takes parts until it has at least this many rows: enough to outnumber a full dictionary. */
const MIN_RANGE_ROWS = 100_000;
/** One column of these is decoded in milliseconds, so longer ranges would save nothing and delay a cancellation. */
const MAX_RANGE_ROWS = 500_000;
const MAX_ROWS = 2 ** 31 - 1;

/** One promise for each position. */
export function buildColumns(
  reader: TableReader,
  positions: readonly number[],
  loaders: Loaders,
  signal?: AbortSignal,
): Promise<StoredColumn>[] {
  const build = (group: readonly number[]): Promise<StoredColumn>[] => {
    const columns = new Build(reader, loaders, signal).run(group);
    return group.map(async (_, i) => (await columns)[i]);
  };
  return reader.isRowWise ? build(positions) : positions.flatMap((position) => build([position]));
}

interface Draft {
  readonly position: number;
  readonly field: Field;
  /** The hints of the parts of each range. */
  readonly hints: readonly Hint[][];
  target: Target;
  column?: StoredColumn;
}

class Build {
  private bytes = 0;

  constructor(
    private readonly reader: TableReader,
    private readonly loaders: Loaders,
    private readonly signal?: AbortSignal,
  ) {}

  async run(positions: readonly number[]): Promise<StoredColumn[]> {
    const { fields, rowCount, isRowWise } = this.reader;
    if (rowCount > MAX_ROWS) throw new QueryError('54000', `a table can have at most ${MAX_ROWS} rows`);
    const ranges = this.ranges(positions);
    const drafts = positions.map((position, i): Draft => {
      const hints = ranges.map(({ parts }) => parts.map((part) => part.hints?.[i] ?? {}));
      return { position, field: fields[position], hints, target: this.firstTarget(fields[position], hints.flat()) };
    });
    const textBytes = sum(drafts.flatMap(({ hints }) => hints.map(expectedTextBytes)));
    this.bytes = 8 * rowCount * (isRowWise ? fields.length : 1) + textBytes;

    if (isRowWise && ranges.length > 2)
      await this.tryDictionaries(drafts.filter(({ target }) => target.kind === 'dictionary'));
    for (let open = drafts; open.length > 0; open = open.filter(({ column }) => !column)) {
      const reports = await this.fill(open, this.ranges(open.map(({ position }) => position)));
      await Promise.all(open.map((draft, i) => this.settle(draft, reports[i])));
    }
    return drafts.map(({ column }) => column as StoredColumn);
  }

  private ranges(positions: readonly number[]): RowRange[] {
    const ranges: RowRange[] = [];
    const { rowCount, isRowWise } = this.reader;
    const share = isRowWise ? 0 : Math.min(MAX_RANGE_ROWS, rowCount / (4 * this.loaders.threads));
    let row = 0;
    for (const part of this.reader.parts(positions)) {
      if (part.rows === 0) continue;
      const last = ranges.at(-1);
      if (last && row - last.firstRow < Math.max(MIN_RANGE_ROWS, share)) last.parts.push(part);
      else ranges.push({ index: ranges.length, firstRow: row, parts: [part] });
      row += part.rows;
    }
    return ranges;
  }

  /** Returns each draft's reports, in row order. */
  private async fill(drafts: readonly Draft[], ranges: readonly RowRange[]): Promise<Report[][]> {
    const targets = drafts.map(({ target }) => target);
    const start = (range: RowRange): Promise<Report[]> => this.loaders.run(this.bytes, 'fill', range, targets);
    const byRange = await this.loaders.map(ranges, start, this.signal);
    return drafts.map((_, i) => byRange.map((reports) => reports[i]));
  }

  /** Most text that is too varied for a dictionary shows it in the first range, which saves parsing the rest twice. */
  private async tryDictionaries(drafts: readonly Draft[]): Promise<void> {
    if (drafts.length === 0) return;
    const reports = await this.fill(drafts, this.ranges(drafts.map(({ position }) => position)).slice(0, 1));
    for (const [i, draft] of drafts.entries()) {
      if (!(reports[i][0] as DictionaryReport).texts) draft.target = this.hintedPlainTarget(draft);
    }
  }

  /** Gives the draft its column, or else a target that will hold it. */
  private async settle(draft: Draft, reports: readonly Report[]): Promise<void> {
    const larger = this.largerTarget(draft, reports);
    if (!larger) draft.column = await this.loaders.run(this.bytes, 'seal', draft.field.name, draft.target, reports);
    if (!draft.column) draft.target = larger ?? this.hintedPlainTarget(draft);
  }

  private largerTarget({ target, field }: Draft, reports: readonly Report[]): Target | undefined {
    if (target.kind === 'plain') {
      const sizes = (reports as PlainReport[]).map(({ size }) => size);
      const fits = sizes.every((size, i) => size <= target.regions[i + 1] - target.regions[i]);
      if (fits) return undefined;
      if (sum(sizes) > MOST_HEAP_BYTES) throw new QueryError('54000', `column "${field.name}" has over 4 GB of text`);
      return this.plainTarget(sizes);
    }
    if (target.kind === 'dictionary' || target.isFloat || target.wide) return undefined;
    const bounds = boundsOf(reports as NumberProfile[]);
    if (!Number.isFinite(bounds.min)) {
      if (!target.longs) return this.longTarget();
      if (!(reports as NumberProfile[]).some(({ exceedsLongs }) => exceedsLongs)) return undefined;
      return { ...this.numberTarget(Float64Array), wide: sharedArray(BigInt64Array, 2 * this.reader.rowCount) };
    }
    const needed = narrowestArray(bounds);
    const { values } = target;
    const isRoomy = values.BYTES_PER_ELEMENT > needed.BYTES_PER_ELEMENT;
    return !target.longs && (values.constructor === needed || isRoomy) ? undefined : this.numberTarget(needed);
  }

  private firstTarget({ type }: Field, hints: readonly Hint[]): Target {
    if (type.kind === 'text') {
      return { kind: 'dictionary', codes: sharedArray(Uint16Array, this.reader.rowCount), nulls: this.nulls() };
    }
    if (isFloat(type)) return { ...this.numberTarget(Float64Array), isFloat: true };
    const isLong = ({ min = 0, max = 0 }: Hint): boolean => min <= max && Math.max(-min, max) > Number.MAX_SAFE_INTEGER;
    return hints.some(isLong) ? this.longTarget() : this.numberTarget(likelyArray(type, hints));
  }

  private longTarget(): NumberTarget {
    return { ...this.numberTarget(Uint8Array), longs: sharedArray(Int32Array, 2 * this.reader.rowCount) };
  }

  private numberTarget(type: ArrayType<NumericArray>): NumberTarget {
    return { kind: 'numbers', values: sharedArray(type, this.reader.rowCount), nulls: this.nulls(), isFloat: false };
  }

  /** Regions of no size make the next pass a measurement. */
  private hintedPlainTarget({ hints }: Draft): Target {
    const sizes = hints.map(expectedTextBytes);
    return this.plainTarget(sum(sizes) <= MOST_HEAP_BYTES ? sizes : sizes.fill(0));
  }

  private plainTarget(sizes: readonly number[]): Target {
    const regions = [0];
    for (const size of sizes) regions.push(regions[regions.length - 1] + size);
    const offsets = sharedArray(Uint32Array, this.reader.rowCount + 1);
    return { kind: 'plain', bytes: sharedArray(Uint8Array, sum(sizes)), offsets, nulls: this.nulls(), regions };
  }

  private nulls(): Uint8Array {
    return sharedArray(Uint8Array, this.reader.rowCount);
  }
}
