import type { ArrayType } from '../data/vector.js';

/** Where a structure of the runtime declares the memory that it takes. */
export interface Account {
  /** Raises 53200 beyond the limit. A negative amount gives memory back. */
  charge(bytes: number): void;
  /** An array with arbitrary contents, which lasts as long as the structure and is charged for. */
  array<T>(type: ArrayType<T>, length: number): T;
  /** Runs `release` when the structure's lifetime ends. */
  onRelease(release: () => void): void;
}
