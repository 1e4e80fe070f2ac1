/** Aggregates as the planner sees them: names and types. */

import { raise } from '../../data/failures.js';
import type { SqlType } from '../../data/types.js';
import { AGGREGATES } from '../../functions/aggregates/definitions.js';
import type { CallTypes } from '../../functions/aggregates/fold.js';
import type { Expr } from '../expr.js';
import { castTo } from './coerce.js';
import { noSuchCall, writtenCall } from './written-call.js';

export interface ResolvedCall {
  readonly name: string;
  readonly args: Expr[];
  readonly type: SqlType;
}

export const aggregateNames: readonly string[] = [...AGGREGATES.keys()];

export function isAggregate(name: string): boolean {
  return AGGREGATES.has(name);
}

/** Whether the aggregate is written with WITHIN GROUP. */
export function isOrderedSet(name: string): boolean {
  return AGGREGATES.get(name)?.withinGroup ?? false;
}

export function resolveAggregate(name: string, args: readonly Expr[]): ResolvedCall {
  const definition = AGGREGATES.get(name);
  const isCallable = definition?.arities.includes(args.length);
  const types = isCallable ? definition?.types(args.map(({ type }) => type)) : undefined;
  if (isCallable && !types && args.every(({ type }) => type.kind === 'unknown')) {
    raise('42725', `function ${writtenCall(name, args)} is not unique`, 'Cast the argument.');
  }
  return castArguments(name, args, types);
}

/** Without `types`, raises the error for arguments that the function does not take. */
export function castArguments(name: string, args: readonly Expr[], types: CallTypes | undefined): ResolvedCall {
  if (!types) noSuchCall(name, args);
  return { name, args: args.map((arg, at) => castTo(arg, types.args[at], 'implicit')), type: types.type };
}
