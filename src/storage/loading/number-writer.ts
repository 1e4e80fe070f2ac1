/** Writes a range of rows of a column that is not text. Each loop does one thing, so that no branch in it is a gamble. */
import { copyAsLongs, wordsOfWide } from '../../data/longs.js';
import { PARTITION_ROWS } from '../table.js';
import { type Block, type BlockSink, copyNulls, NumberBuffer } from './block.js';
import type { NumberProfile, NumberTarget } from './number-column.js';
import { Scratch } from './scratch.js';
import { absorb, addToSketch, emptySketch, type Sketch } from './sketch.js';

type Numbers = Int32Array | Float64Array;

/** The rows of one partition, looked up in a dictionary. */
const pickedIntegers = new Int32Array(PARTITION_ROWS);
const pickedNumbers = new NumberBuffer();

export class NumberWriter implements BlockSink {
  readonly report: NumberProfile;
  private previous = -Infinity;
  /** That of the last block, and its entries if they all fit 32 bits. */
  private dictionary: Block | undefined;
  private integers: Int32Array | undefined;
  private readonly room = new Scratch(Int32Array);

  constructor(
    private readonly target: NumberTarget,
    private row: number,
  ) {
    const firstPartition = Math.floor(row / PARTITION_ROWS);
    const sketch = emptySketch();
    this.report = {
      firstPartition,
      mins: [],
      maxes: [],
      sketch,
      nullCount: 0,
      hasNaN: false,
      exceedsLongs: false,
      descends: false,
      runs: 0,
    };
  }

  write(block: Block): void {
    const { rows, dictionary, codes } = block;
    if (!dictionary || dictionary !== this.dictionary) {
      sketchValues(dictionary ?? block, this.report.sketch);
      this.dictionary = dictionary;
      this.integers = dictionary && !this.target.isFloat ? asIntegers(dictionary, this.room) : undefined;
    }
    const { integers } = this;
    this.report.nullCount += copyNulls(block, this.target.nulls, this.row);
    for (let start = 0, end = 0; start < rows; start = end) {
      end = Math.min(rows, start + PARTITION_ROWS - (this.row % PARTITION_ROWS));
      const nulls = block.nulls?.subarray(start, end);
      if (!dictionary || !codes) {
        this.append(
          (block.values as Float64Array).subarray(start, end),
          nulls,
          block.wide?.subarray(2 * start, 2 * end),
        );
      } else if (integers) {
        this.append(pickIntegers(integers, codes.subarray(start, end)), nulls, undefined);
      } else {
        const { values, wide } = pickedNumbers.pick(dictionary, codes.subarray(start, end));
        this.append(values.subarray(0, end - start), nulls, wide?.subarray(0, 2 * (end - start)));
      }
    }
  }

  /** The rows lie in one partition. */
  private append(values: Numbers, nulls: Uint8Array | undefined, wide: BigInt64Array | undefined): void {
    const { report, target, row } = this;
    const partition = Math.floor(row / PARTITION_ROWS) - report.firstPartition;
    const [min, max] = values instanceof Int32Array && !nulls ? integerBounds(values) : this.bounds(values, nulls);
    report.mins[partition] = Math.min(min, report.mins[partition] ?? Infinity);
    report.maxes[partition] = Math.max(max, report.maxes[partition] ?? -Infinity);
    report.descends ||= !this.countRuns(values);
    if (target.longs) report.exceedsLongs ||= !copyAsLongs({ values, nulls, wide }, values.length, target.longs, row);
    else target.values.set(values, row);
    if (wide) target.wide?.set(wide, 2 * row);
    this.row += values.length;
  }

  private bounds(values: Numbers, nulls: Uint8Array | undefined): [number, number] {
    let min = Infinity;
    let max = -Infinity;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if ((value >= min && value <= max) || (nulls !== undefined && nulls[i] !== 0)) continue;
      if (value < min) min = value;
      if (value > max) max = value;
      if (Number.isNaN(value)) this.report.hasNaN = true;
    }
    return [min, max];
  }

  /** Returns whether the values ascend. */
  private countRuns(values: Numbers): boolean {
    if (values[0] < this.previous) return false;
    let runs = +(values[0] !== this.previous);
    for (let i = 1; i < values.length; i++) {
      if (values[i] < values[i - 1]) return false;
      runs += +(values[i] > values[i - 1]);
    }
    this.report.runs += runs;
    this.previous = values[values.length - 1];
    return true;
  }
}

function integerBounds(values: Int32Array): [number, number] {
  let min = values[0];
  let max = min;
  for (let i = 1; i < values.length; i++) {
    if (values[i] < min) min = values[i];
    if (values[i] > max) max = values[i];
  }
  return [min, max];
}

function asIntegers({ rows, values }: Block, room: Scratch<Int32Array>): Int32Array | undefined {
  const numbers = values as Float64Array;
  // Under a NULL, a code may be one past the end.
  const integers = room.take(rows + 1);
  for (let i = 0; i < rows; i++) {
    const integer = numbers[i] | 0;
    if (integer !== numbers[i]) return undefined;
    integers[i] = integer;
  }
  return integers;
}

function pickIntegers(entries: Int32Array, codes: Int32Array): Int32Array {
  for (let i = 0; i < codes.length; i++) pickedIntegers[i] = entries[codes[i]];
  return pickedIntegers.subarray(0, codes.length);
}

function sketchValues({ rows, nulls, values, wide }: Block, sketch: Sketch): void {
  const numbers = values as Float64Array;
  const words = new Int32Array(numbers.buffer, numbers.byteOffset, 2 * rows);
  for (let i = 0; i < rows; i++) {
    if (nulls === undefined || nulls[i] === 0) addToSketch(sketch, absorb(words[2 * i], 0) ^ words[2 * i + 1]);
  }
  if (!wide) return;
  const wideWords = wordsOfWide(wide);
  for (let i = 0; i < rows; i++) {
    const upper = wideWords[4 * i + 2] ^ Math.imul(wideWords[4 * i + 3], 31);
    if (Number.isNaN(numbers[i])) addToSketch(sketch, absorb(absorb(upper, wideWords[4 * i]), wideWords[4 * i + 1]));
  }
}
