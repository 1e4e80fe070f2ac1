import { setImmediate as nextTurn } from 'node:timers/promises';

/** Queries may keep the calling thread for this long in one turn of its event loop. */
const TURN_MS = 2;

let turnStartedAt: number | undefined;

/** Waits, if the steps of other queries have used up this turn, so that together they do not stall the caller. */
export async function takeTurn(): Promise<void> {
  while (turnStartedAt !== undefined && performance.now() - turnStartedAt > TURN_MS) await nextTurn();
  if (turnStartedAt !== undefined) return;
  turnStartedAt = performance.now();
  setImmediate(() => {
    turnStartedAt = undefined;
  });
}
