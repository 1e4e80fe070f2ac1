/** A query starts the fast way. Some errors only mean that it has to start again in another. */
import type { QueryError } from '../errors.js';
import { mayFail } from '../plan/effects.js';
import type { Plan } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import { THRIFT_LEVELS } from './thrift.js';

export interface Attempt {
  readonly careful: boolean;
  readonly thrift: number;
  readonly workersLost: number;
}

export const FIRST_ATTEMPT: Attempt = { careful: false, thrift: 0, workersLost: 0 };

const MOST_WORKERS_LOST = 2;

/** Undefined when the error is the query's answer. */
export function nextAttempt(attempt: Attempt, { code }: QueryError, plan: Plan): Attempt | undefined {
  if (code === '58000')
    return attempt.workersLost < MOST_WORKERS_LOST ? { ...attempt, workersLost: attempt.workersLost + 1 } : undefined;
  if (code === '53200') {
    const thrift = THRIFT_LEVELS.find((level) => level > attempt.thrift);
    return thrift ? { ...attempt, thrift } : undefined;
  }
  // Unlike a careful plan, the usual one may evaluate an expression or a user's function for rows that never reach it.
  const isInData = /^(21|22|38000|42804)/.test(code);
  const mayBeUnreached = isInData && nodesOf(plan).some(({ kind }) => kind === 'apply' || kind === 'join');
  return mayBeUnreached && !attempt.careful ? { ...attempt, careful: true } : undefined;
}

/** The plan's last stage may raise an error in a subquery that a careful plan would not, so no row may go out before it ends. */
export function mayFailNeedlessly({ careful }: Attempt, bound: Plan, optimized: Plan): boolean {
  const endsInSort = optimized.kind === 'sort';
  return !careful && !endsInSort && nodesOf(bound).some(({ kind }) => kind === 'apply') && mayFail(optimized);
}
