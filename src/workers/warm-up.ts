/**
 * Feeds a new loop in short calls until V8 has optimized it. In a long call V8 would also compile the loop for entry in
 * the middle, which doubles the work of its compiler, and would do so before the later passes of a scan have run at all.
 */

/** Unoptimized code that runs longer than this in one call is taken to be stuck in its loop. */
const SHORT_CALL_MS = 0.035;
/** By then a loop is optimized, or is at least being compiled. */
const WARM_AFTER_MS = 20;
const FEWEST_ROWS = 8;
const FIRST_ROWS = 32;

export class WarmUp {
  /** How many rows the next call should get. */
  rows = FIRST_ROWS;
  private spentMs = 0;

  get isOver(): boolean {
    return this.spentMs > WARM_AFTER_MS;
  }

  record(rows: number, ms: number): void {
    // A call in which the thread lost its core says little of the code.
    this.spentMs += Math.min(ms, 10 * SHORT_CALL_MS);
    if (ms > SHORT_CALL_MS) this.rows = Math.max(FEWEST_ROWS, this.rows >> 1);
    else if (ms < SHORT_CALL_MS / 3 && rows === this.rows) this.rows *= 2;
  }
}
