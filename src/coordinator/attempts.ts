/** A query starts the fast way. Some errors only mean that it has to start again in another. */
import type { QueryError } from '../data/errors.js';
import { mayFail } from '../plan/effects.js';
import type { Plan } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import { SPILL_LEVELS } from './spill-levels.js';

export interface Attempt {
  readonly conservative: boolean;
  readonly spillLevel: number;
  readonly workersLost: number;
}

export const FIRST_ATTEMPT: Attempt = { conservative: false, spillLevel: 0, workersLost: 0 };

const MOST_WORKERS_LOST = 2;

/** Undefined when the error is the query's answer. */
export function nextAttempt(attempt: Attempt, { code }: QueryError, plan: Plan): Attempt | undefined {
  if (code === '58000')
    return attempt.workersLost < MOST_WORKERS_LOST ? { ...attempt, workersLost: attempt.workersLost + 1 } : undefined;
  if (code === '53200') {
    const spillLevel = SPILL_LEVELS.find((level) => level > attempt.spillLevel);
    return spillLevel ? { ...attempt, spillLevel } : undefined;
  }
  // Unlike a conservative plan, the usual one may evaluate an expression or a user's function for rows that never reach it.
  const isInData = /^(21|22|38000|42804)/.test(code);
  const mayBeUnreached = isInData && nodesOf(plan).some(({ kind }) => kind === 'apply' || kind === 'join');
  return mayBeUnreached && !attempt.conservative ? { ...attempt, conservative: true } : undefined;
}

/** The plan's last stage may raise an error in a subquery that a conservative plan would not, so no row may go out before it ends. */
export function mayFailNeedlessly({ conservative }: Attempt, bound: Plan, optimized: Plan): boolean {
  const endsInSort = optimized.kind === 'sort';
  return !conservative && !endsInSort && nodesOf(bound).some(({ kind }) => kind === 'apply') && mayFail(optimized);
}
