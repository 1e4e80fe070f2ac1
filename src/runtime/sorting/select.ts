/** Finds the value of a given rank without sorting all. */

const SORTED_BELOW = 32;

/**
 * Moves the value of that rank to its place, with none greater before it and none less after it. NaN is the greatest.
 * This is Hoare's quickselect, which sorts what is left once its pivots have been too poor.
 */
export function selectRank(values: Float64Array, rank: number): number {
  let from = 0;
  let to = values.length;
  for (let at = to - 1; at >= 0; at--) {
    if (!Number.isNaN(values[at])) continue;
    values[at] = values[--to];
    values[to] = Number.NaN;
  }
  for (let rounds = 4 * Math.log2(to); rank < to && to - from > SORTED_BELOW && rounds > 0; rounds--) {
    const [a, b, c] = [values[from], values[(from + to) >>> 1], values[to - 1]];
    const pivot = Math.max(Math.min(a, b), Math.min(Math.max(a, b), c));
    let left = from;
    let right = to - 1;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const value = values[left];
      values[left++] = values[right];
      values[right--] = value;
    }
    if (rank <= right) to = right + 1;
    else if (rank >= left) from = left;
    else return values[rank];
  }
  if (rank < to) values.subarray(from, to).sort();
  return values[rank];
}
