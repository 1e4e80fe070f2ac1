/**
 * Key tables number distinct keys from 0, in the order that they first arrive. The caller writes a batch of keys, calls
 * `add` or `find`, and reads `numbers`. The memory holds the batch, the slots, and then the keys, which grow at its end.
 */

import type { Dictionary, TextHeap } from '../../data/vector.js';
import { bufferOf, sharedArray } from '../../data/vector.js';
import type { Account } from '../accounts.js';
import { copyBlock, copyBytes, type TextView } from '../text/text-view.js';
import { BATCH_KEYS, KEY_ADDRESS, KeyMemory } from './key-memory.js';

/** Room for the kernels to overshoot a text. */
const SLACK = 64;
/** Memory is declared in steps of at least this, or of a quarter of what is in use. */
const LEAST_STEP = 16_384;
/** Text from a heap is copied in about this many bytes at a time, which stay in the cache. */
const BLOCK_BYTES = 128 * 1024;

export interface KeyTableOptions {
  readonly expectedKeys: number;
  /** Fewer than 32 make keys collide. */
  readonly hashBits: number;
}

/** The task that a key table works for. */
export interface KeyHost {
  readonly hashBits: number;
  readonly working: Account;
}

abstract class KeyTable {
  size = 0;
  /** The number of each key of the last batch. */
  readonly numbers: Int32Array;
  protected readonly memory = KeyMemory.take();
  protected offsetsAt = 0;
  protected keysAt = 0;
  /** The end of the memory that has been declared. */
  protected reserved = 0;
  private capacity = 0;
  /** The slots are empty, whatever the size. */
  private isUnindexed = false;

  /** `width` is that of a key in bytes, or 0 for text. */
  protected constructor(
    protected readonly width: number,
    private readonly options: KeyTableOptions,
    private readonly account: Account,
  ) {
    account.onRelease(() => this.memory.giveBack());
    this.numbers = this.memory.words(KEY_ADDRESS.numbers, BATCH_KEYS);
    this.layOut(2 ** Math.ceil(Math.log2(options.expectedKeys + BATCH_KEYS)), 0);
  }

  /** Forgets all keys. */
  clear(): void {
    const hasSlots = this.size > 0 && !this.isUnindexed;
    this.size = 0;
    this.isUnindexed = false;
    if (hasSlots) this.index();
  }

  /** Makes each key of the batch one of an empty table's. */
  protected numberInOrder(count: number): void {
    const { numbers } = this;
    for (let at = 0; at < count; at++) numbers[at] = at;
    this.size = count;
    this.isUnindexed = true;
  }

  protected reserve(end: number): void {
    if (end + SLACK <= this.reserved) return;
    const reserved = end + Math.max(LEAST_STEP, Math.floor((end - this.keysAt) / 4));
    this.account.charge(reserved - this.reserved);
    this.memory.reserve(reserved);
    this.reserved = reserved;
  }

  protected makeRoomForBatch(keyBytes: number): void {
    if (this.size + BATCH_KEYS > this.capacity) this.layOut(2 * this.capacity, keyBytes);
  }

  private get slotsAt(): number {
    return KEY_ADDRESS.free + BATCH_KEYS * this.width;
  }

  private layOut(capacity: number, keyBytes: number): void {
    const offsetsAt = this.slotsAt + 8 * capacity;
    const keysAt = offsetsAt + (this.width === 0 ? 4 * capacity + SLACK : 0);
    const [oldOffsets, oldKeys] = [this.offsetsAt, this.keysAt];
    [this.capacity, this.offsetsAt, this.keysAt] = [capacity, offsetsAt, keysAt];
    this.reserve(keysAt + keyBytes);
    const { bytes, view } = this.memory.region;
    bytes.copyWithin(keysAt, oldKeys, oldKeys + keyBytes);
    if (this.width === 0) {
      bytes.copyWithin(offsetsAt, oldOffsets, oldOffsets + 4 * (this.size + 1));
      view.setUint32(offsetsAt, 0);
    }
    this.index();
  }

  private index(): void {
    const { slotsAt, capacity, keysAt, width, offsetsAt, size } = this;
    this.memory.kernels.index(slotsAt, 2 * capacity, this.options.hashBits, keysAt, width, offsetsAt, size);
  }
}

/** Keys of a fixed, even number of 32-bit words. */
export class WordKeys extends KeyTable {
  readonly batch: Int32Array;

  constructor(words: number, options: KeyTableOptions, account: Account) {
    super(4 * words, options, account);
    this.batch = this.memory.words(KEY_ADDRESS.free, BATCH_KEYS * words).fill(0);
  }

  /** The keys by their numbers, until the next batch. */
  keys(): Int32Array {
    return this.memory.words(this.keysAt, (this.size * this.width) / 4);
  }

  add(count: number): void {
    this.reserve(this.keysAt + (this.size + count) * this.width);
    this.size = this.memory.kernels.numberWords(KEY_ADDRESS.free, count, this.size, true);
    this.makeRoomForBatch(this.size * this.width);
  }

  /** Gives -1 for a key that is absent. */
  find(count: number): void {
    this.memory.kernels.numberWords(KEY_ADDRESS.free, count, this.size, false);
  }

  /** Fills an empty table with the batch, repeats and all. It can then only be read and cleared. */
  fill(count: number): void {
    this.reserve(this.keysAt + count * this.width);
    this.memory.kernels.copy(this.keysAt, KEY_ADDRESS.free, count * this.width);
    this.numberInOrder(count);
  }

  /** A copy of the keys by their numbers, which outlasts the table. */
  dictionary(): Int32Array {
    const copy = sharedArray(Int32Array, (this.size * this.width) / 4);
    copy.set(this.keys());
    return copy;
  }

  /** Adds a batch of an array's keys, from key `first` on, and returns how many. */
  addFrom(keys: Int32Array, first: number): number {
    const words = this.width / 4;
    const batch = keys.subarray(first * words, (first + BATCH_KEYS) * words);
    this.batch.set(batch);
    this.add(batch.length / words);
    return batch.length / words;
  }
}

/** The texts of a batch wait past the end of those that the table has, so a batch has no limit in bytes. */
export class TextKeys extends KeyTable {
  private readonly bounds: Int32Array;
  private textBytes = 0;

  constructor(options: KeyTableOptions, account: Account) {
    super(0, options, account);
    this.bounds = this.memory.words(KEY_ADDRESS.bounds, BATCH_KEYS + 1);
    this.bounds[0] = 0;
  }

  private get origin(): number {
    return this.keysAt + this.textBytes + SLACK;
  }

  /** Writes the batch's text at a position. Positions come in order. */
  put(at: number, { region, start, end }: TextView): void {
    const to = this.origin + this.bounds[at];
    if (to + end - start + SLACK > this.reserved) this.reserve(to + end - start);
    copyBytes(region, start, end, this.memory.region, to);
    this.bounds[at + 1] = this.bounds[at] + end - start;
  }

  add(count: number): void {
    this.addAt(this.origin, count);
  }

  /** Gives -1 for a text that is absent. */
  find(count: number): void {
    this.memory.kernels.numberTexts(this.origin, KEY_ADDRESS.bounds, count, this.size, false);
  }

  /** Fills an empty table with the batch, repeats and all. It can then only be read and cleared. */
  fill(count: number): void {
    const { kernels } = this.memory;
    kernels.copy(this.keysAt, this.origin, this.bounds[count]);
    kernels.copy(this.offsetsAt, KEY_ADDRESS.bounds, 4 * (count + 1));
    this.textBytes = this.bounds[count];
    this.numberInOrder(count);
  }

  /** Adds a batch of a heap's entries, from entry `first` on, and returns how many. */
  addFrom({ bytes, offsets }: TextHeap, first: number): number {
    let count = Math.min(BATCH_KEYS, offsets.length - 1 - first);
    while (count > 1 && offsets[first + count] - offsets[first] > BLOCK_BYTES) count >>= 1;
    const block = bytes.subarray(offsets[first], offsets[first + count]);
    const { origin } = this;
    this.reserve(origin + block.length);
    copyBlock(block, this.memory.region.bytes, origin);
    this.bounds.set(offsets.subarray(first, first + count + 1));
    this.addAt(origin - offsets[first], count);
    this.bounds[0] = 0;
    return count;
  }

  /** The text with this number, until the next batch. */
  show(number: number, text: TextView): TextView {
    const { region } = this.memory;
    const at = this.offsetsAt + 4 * number;
    return text.point(
      region,
      this.keysAt + region.view.getUint32(at, true),
      this.keysAt + region.view.getUint32(at + 4, true),
    );
  }

  /** A copy of the texts by their numbers, which outlasts the table. */
  dictionary(): TextHeap {
    const [bytes, offsets] = [sharedArray(Uint8Array, this.textBytes), sharedArray(Uint32Array, this.size + 1)];
    copyBlock(this.memory.region.bytes.subarray(this.keysAt, this.keysAt + this.textBytes), bufferOf(bytes), 0);
    offsets.set(this.memory.words(this.offsetsAt, this.size + 1));
    return { bytes, offsets, sorted: false, distinct: true };
  }

  /** Forgets all texts but those of the batch in the making, which has `waiting` so far. */
  override clear(waiting = 0): void {
    const { origin } = this;
    this.textBytes = 0;
    this.memory.region.bytes.copyWithin(this.origin, origin, origin + this.bounds[waiting]);
    super.clear();
  }

  private addAt(origin: number, count: number): void {
    this.size = this.memory.kernels.numberTexts(origin, KEY_ADDRESS.bounds, count, this.size, true);
    this.textBytes = this.memory.region.view.getUint32(this.offsetsAt + 4 * this.size, true);
    this.makeRoomForBatch(this.textBytes);
  }
}

/** An empty table for keys like these entries. */
export function tableFor(entries: Dictionary, options: KeyTableOptions, account: Account): TextKeys | WordKeys {
  return entries instanceof Int32Array ? new WordKeys(2, options, account) : new TextKeys(options, account);
}

/** Adds a batch of entries to a table of their kind, and returns how many. */
export function addEntries(table: TextKeys | WordKeys, entries: Dictionary, first: number): number {
  return table instanceof TextKeys
    ? table.addFrom(entries as TextHeap, first)
    : table.addFrom(entries as Int32Array, first);
}
