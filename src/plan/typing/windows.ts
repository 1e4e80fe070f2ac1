/** Window functions as the planner sees them: names and types. Any aggregate may be used over a window too. */

import { BIGINT, DOUBLE, INTEGER, type SqlType } from '../../data/types.js';
import type { CallTypes } from '../../functions/aggregates/fold.js';
import { textIfUnknown } from '../../functions/aggregates/general.js';
import type { Expr } from '../expr.js';
import { castArguments, type ResolvedCall } from './aggregates.js';
import { commonType } from './coerce.js';

type Typing = (args: readonly Expr[]) => CallTypes | undefined;

function fitsInteger({ type: { kind } }: Expr): boolean {
  return kind === 'smallint' || kind === 'integer' || kind === 'unknown';
}

function ranking(type: SqlType): Typing {
  return (args) => (args.length === 0 ? { args: [], type } : undefined);
}

/** A value, then a count of rows, then a default. */
function picking(...arities: number[]): Typing {
  return (args) => {
    const [value, count, fallback] = args;
    if (!arities.includes(args.length) || (count && !fitsInteger(count))) return undefined;
    const type = fallback ? commonType([value, fallback], 'value and default') : textIfUnknown(value.type);
    return { args: [type, INTEGER, type], type };
  };
}

const WINDOW_FUNCTIONS = new Map<string, Typing>([
  ['row_number', ranking(BIGINT)],
  ['rank', ranking(BIGINT)],
  ['dense_rank', ranking(BIGINT)],
  ['percent_rank', ranking(DOUBLE)],
  ['cume_dist', ranking(DOUBLE)],
  ['ntile', (args) => (args.length === 1 && fitsInteger(args[0]) ? { args: [INTEGER], type: INTEGER } : undefined)],
  ['lag', picking(1, 2, 3)],
  ['lead', picking(1, 2, 3)],
  ['first_value', picking(1)],
  ['last_value', picking(1)],
  ['nth_value', picking(2)],
]);

/** Whether the function needs OVER. No aggregate does. */
export function isWindowFunction(name: string): boolean {
  return WINDOW_FUNCTIONS.has(name);
}

export function resolveWindowFunction(name: string, args: readonly Expr[]): ResolvedCall {
  return castArguments(name, args, WINDOW_FUNCTIONS.get(name)?.(args));
}
