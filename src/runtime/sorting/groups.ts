/** Groups rows by their keys without ordering them: the words of the sort key are hashed instead. */
import { rowNumbers } from '../../data/vector.js';
import { denseRanks, type Groups, type SortColumn, wordsOf } from './order.js';
import { TextWord } from './words.js';

export function groupRows(rows: number, keys: readonly SortColumn[]): Groups {
  const words = wordsOf(rows, keys);
  if (words.some((word) => word instanceof TextWord)) return denseRanks(rows, keys);
  const ids = new Int32Array(rows);
  const order = rowNumbers(rows);
  const codes = new Uint32Array(rows);
  let count = 1;
  for (const word of words) {
    word.write(order, 0, rows, codes, 0);
    count = splitGroups(ids, codes);
  }
  return { ids, count };
}

const GOLDEN_RATIO = 0x9e3779b1;

/** Renumbers the rows so that each distinct pair of a group and a code is a group, and returns how many there are. */
function splitGroups(ids: Int32Array, codes: Uint32Array): number {
  const rows = ids.length;
  const bits = 33 - Math.clz32(rows);
  const mask = (1 << bits) - 1;
  // A slot holds a new group's number plus one. `pairs` holds the old group and the code of each new one.
  const slots = new Int32Array(mask + 1);
  const pairs = new Int32Array(2 * rows);
  let count = 0;
  for (let row = 0; row < rows; row++) {
    const old = ids[row];
    const code = codes[row] | 0;
    // The low bits are kept in order, so that dense or ascending keys stay in cache.
    const scattered = Math.imul(Math.imul(old, GOLDEN_RATIO) ^ (code >>> 4), GOLDEN_RATIO) >>> (32 - bits);
    let slot = (scattered + (code & 15)) & mask;
    let id = slots[slot] - 1;
    while (id >= 0 && (pairs[2 * id] !== old || pairs[2 * id + 1] !== code)) {
      // An odd step longer than such a run leaves it at once, and still reaches every slot.
      slot = (slot + 17) & mask;
      id = slots[slot] - 1;
    }
    if (id < 0) {
      id = count++;
      slots[slot] = count;
      pairs[2 * id] = old;
      pairs[2 * id + 1] = code;
    }
    ids[row] = id;
  }
  return count;
}
