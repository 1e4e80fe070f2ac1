export interface Tuning {
  /** The most rows in a page. */
  readonly pageRows: number;
  /** The least work, in rows, that is worth a task of its own. */
  readonly rowsPerWorker: number;
  /** How many bits of a hash are kept. Fewer than 32 make keys collide. */
  readonly hashBits: number;
}

export const DEFAULT_TUNING: Tuning = { pageRows: 16_384, rowsPerWorker: 16_384, hashBits: 32 };
