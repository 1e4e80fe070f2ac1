import { fitsLong, highWord, lowWord } from '../../data/longs.js';
import type { Exact } from '../../data/types.js';
import type { Dictionary } from '../../data/vector.js';
import { entryCount } from '../../data/vector.js';
import type { TextView } from '../text/text-view.js';
import type { KeyHost } from './key-tables.js';
import { addEntries, type TextKeys, tableFor, type WordKeys } from './key-tables.js';

/** Finds single values in a dictionary. Each method gives the entry, or -1. */
export class DictionaryIndex {
  private readonly table: TextKeys | WordKeys;

  constructor(dictionary: Dictionary, { hashBits, working }: KeyHost) {
    const expectedKeys = entryCount(dictionary);
    this.table = tableFor(dictionary, { expectedKeys, hashBits }, working);
    for (let entry = 0; entry < expectedKeys; ) entry += addEntries(this.table, dictionary, entry);
  }

  findText(text: TextView): number {
    const table = this.table as TextKeys;
    table.put(0, text);
    table.find(1);
    return table.numbers[0];
  }

  findLong(low: number, high: number): number {
    const table = this.table as WordKeys;
    table.batch[0] = low;
    table.batch[1] = high;
    table.find(1);
    return table.numbers[0];
  }

  findExact(value: Exact): number {
    return fitsLong(value) ? this.findLong(lowWord(value), highWord(value)) : -1;
  }
}
