import type { Dictionary } from '../../data/vector.js';
import { outOfLine } from '../kernels/out-of-line.js';
import type { TextView } from '../text/text-view.js';
import { BATCH_KEYS } from './key-memory.js';
import type { KeyHost } from './key-tables.js';
import { TextKeys } from './key-tables.js';

/** A dictionary, and the codes of some rows in it. */
export interface Coded {
  readonly dictionary: Dictionary;
  readonly codes: Int32Array;
}

/** Dictionary-codes the texts that a loop computes for consecutive rows. */
export class TextCoder {
  private readonly table: TextKeys;
  private first = -1;
  private done = 0;
  private waiting = 0;

  constructor(
    private readonly codes: Int32Array,
    expectedKeys: number,
    { hashBits, working }: KeyHost,
  ) {
    this.table = new TextKeys({ expectedKeys, hashBits }, working);
  }

  add(row: number, text: TextView): void {
    if (this.first < 0) this.first = this.done = row;
    this.table.put(this.waiting, text);
    if (++this.waiting === BATCH_KEYS) this.flush();
  }

  finish(): Coded {
    this.flush();
    return { dictionary: this.table.dictionary(), codes: this.codes.subarray(Math.max(0, this.first), this.done) };
  }

  private readonly flush = outOfLine((): void => {
    this.table.add(this.waiting);
    this.codes.set(this.table.numbers.subarray(0, this.waiting), this.done);
    this.done += this.waiting;
    this.waiting = 0;
  });
}
