/** Makes one dictionary of the values of several inputs, and gives their rows its codes. */

import type { Dictionary, NumericArray } from '../data/vector.js';
import { entryCount } from '../data/vector.js';
import { addEntries, tableFor } from '../runtime/keys/key-tables.js';
import { provesUnique } from '../storage/loading/number-column.js';
import type { TaskContext } from './task-context.js';

/** Rows that hold their keys by number; or without `codes`, row `i` holds key `i`. */
interface Recoding {
  readonly codes?: NumericArray;
  /** Receives each row's entry in the new dictionary. It may be `codes` itself. */
  readonly into: Int32Array;
}

export interface DictionaryInput {
  /** Texts or 64-bit values, which need not be distinct. */
  readonly keys: Dictionary;
  readonly recodings: readonly Recoding[];
}

export interface DictionaryWork {
  readonly kind: 'dictionary';
  /** Entries are numbered as they first occur, so an input that is a dictionary and comes first keeps its codes. */
  readonly inputs: readonly DictionaryInput[];
  readonly expectedEntries: number;
  /** Columns to examine at the end for a code that occurs twice. */
  readonly suspects?: readonly { readonly codes: Int32Array; readonly nulls?: Uint8Array }[];
}

export interface BuiltDictionary {
  readonly dictionary: Dictionary;
  readonly unique: readonly boolean[];
}

/** It yields after each batch, so that the caller can let other tasks run. */
export function* buildDictionary(work: DictionaryWork, task: TaskContext): Generator<void, BuiltDictionary> {
  const { inputs, expectedEntries: expectedKeys, suspects = [] } = work;
  const table = tableFor(inputs[0].keys, { expectedKeys, hashBits: task.hashBits }, task.working);
  for (const { keys, recodings } of inputs) {
    const count = entryCount(keys);
    const entries = recodings.find(({ codes }) => !codes)?.into ?? task.scratch(Int32Array, count);
    for (let first = 0; first < count; yield) {
      const added = addEntries(table, keys, first);
      entries.set(table.numbers.subarray(0, added), first);
      first += added;
    }
    for (const { codes, into } of recodings) if (codes) translate(codes, entries, into);
  }
  const bounds = { min: 0, max: table.size };
  return {
    dictionary: table.dictionary(),
    unique: suspects.map(({ codes, nulls }) => provesUnique(codes, nulls, bounds)),
  };
}

function translate(codes: NumericArray, entries: Int32Array, into: Int32Array): void {
  for (let row = 0; row < into.length; row++) into[row] = entries[codes[row]];
}
