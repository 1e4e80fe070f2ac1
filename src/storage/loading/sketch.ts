import { mix } from '../../runtime/hashing.js';

/** HyperLogLog (Flajolet et al. 2007): counts distinct hashes to within about 2%. */
const INDEX_BITS = 12;
const REGISTERS = 1 << INDEX_BITS;
const BIAS = 0.7213 / (1 + 1.079 / REGISTERS);

export type Sketch = Uint8Array;

export function emptySketch(): Sketch {
  return new Uint8Array(REGISTERS);
}

/** Folds one more word into a running hash. */
export function absorb(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

export function addToSketch(sketch: Sketch, word: number): void {
  const hash = mix(word);
  const register = hash & (REGISTERS - 1);
  const rank = Math.clz32(hash | (REGISTERS - 1)) + 1;
  if (rank > sketch[register]) sketch[register] = rank;
}

export function estimateDistinct(sketches: readonly Sketch[]): number {
  let sum = 0;
  let empty = 0;
  for (let register = 0; register < REGISTERS; register++) {
    let rank = 0;
    for (let i = 0; i < sketches.length; i++) rank = Math.max(rank, sketches[i][register]);
    sum += 1 / (1 << rank);
    if (rank === 0) empty++;
  }
  const estimate = (BIAS * REGISTERS * REGISTERS) / sum;
  const isSparse = empty > 0 && estimate < 2.5 * REGISTERS;
  return Math.round(isSparse ? REGISTERS * Math.log(REGISTERS / empty) : estimate);
}
