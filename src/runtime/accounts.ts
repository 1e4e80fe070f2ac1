/** Where a structure of the runtime declares the memory that it takes. */
export interface Account {
  /** Raises 53200 beyond the limit. A negative amount gives memory back. */
  charge(bytes: number): void;
  /** Runs `release` when the structure's lifetime ends. */
  onRelease(release: () => void): void;
}
