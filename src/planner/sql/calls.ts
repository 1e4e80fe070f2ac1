import type { FuncCall } from 'libpg-query';
import { QueryError } from '../../data/errors.js';
import { INTEGER } from '../../data/types.js';
import { ONE_ROW } from '../../plan/build.js';
import { type Call, call, compare, type Expr, literal, newColumn } from '../../plan/expr.js';
import { aggregateNames, isAggregate } from '../../plan/typing/aggregates.js';
import { castTo } from '../../plan/typing/coerce.js';
import { functionNames, resolveCall, resolveSetReturning } from '../../plan/typing/resolve.js';
import { isWindowFunction } from '../../plan/typing/windows.js';
import { bindAggregate, refuseAggregateOptions } from './aggregates.js';
import { bindElements } from './arrays.js';
import { bindAll } from './bind.js';
import type { Binding } from './binding.js';
import type { Block, Clause } from './block.js';
import { fail, suggest, unsupported } from './errors.js';
import { bindHypothetical, isHypothetical } from './hypothetical.js';
import { builtInName } from './syntax.js';
import { PLAIN_TYPES } from './type-names.js';
import { bindWindowCall } from './windows.js';

const CLOCKS = ['now', 'transaction_timestamp', 'statement_timestamp'];
const CLAUSES_WITH_SETS: readonly Clause[] = [
  'SELECT',
  'GROUP BY',
  'ORDER BY',
  'DISTINCT ON',
  'window definitions',
  'FROM',
];

export function bindFunctionCall(written: FuncCall, block: Block): Expr {
  const name = builtInName(written.funcname);
  if (written.func_variadic) unsupported('VARIADIC');
  if (written.over) return bindWindowCall(name, written, block);
  if (isAggregate(name)) return bindAggregate(name, written, block);
  if (written.agg_within_group && isHypothetical(name)) return bindHypothetical(name, written, block);
  if (isWindowFunction(name)) fail('42809', `window function ${name} requires an OVER clause`);
  if (name === 'unnest') return bindUnnest(written, block);

  const args = bindAll(written.args, block);
  const set = resolveSetReturning(name, args);
  const value = set ? deferExpansion(name, set, block) : resolveScalar(name, args, block.binding);
  refuseAggregateOptions(name, written);
  return value;
}

export function resolveScalar(name: string, args: Expr[], binding: Binding): Expr {
  if (args.length === 0 && CLOCKS.includes(name)) return binding.now();
  const type = args.length === 1 && PLAIN_TYPES.get(name);
  if (type) return binding.markWrittenCast(args[0], castTo(args[0], type, 'explicit'));
  const { functions } = binding.catalog;
  try {
    return functions.resolve(name, args) ?? resolveCall(name, args);
  } catch (error) {
    if (!(error instanceof QueryError) || error.code !== '42883' || error.hint) throw error;
    const known = [...functionNames(), ...aggregateNames, ...functions.names(), 'coalesce', 'nullif'];
    return fail(error.code, error.message, undefined, known.includes(name) ? undefined : suggest(name, known));
  }
}

/** `name` is the function as written: `unnest` counts with a `generate_series`, but is not the same call. */
function deferExpansion(name: string, set: Call, block: Block): Expr {
  if (!CLAUSES_WITH_SETS.includes(block.clause)) {
    fail('0A000', `set-returning functions are not allowed in ${block.clause}`);
  }
  const column = newColumn(set.name, set.type);
  block.binding.deferred.add({ kind: 'expand', input: ONE_ROW, call: set, column }, [column]);
  block.setCallCount++;
  block.noteOrigin(column, `${name} ${block.identity(set)}`);
  return column;
}

/** Counts through the elements and picks each in turn. */
function bindUnnest(written: FuncCall, block: Block): Expr {
  const { type, values } = bindElements(written, block);
  const series = resolveSetReturning('generate_series', [literal(1, INTEGER), literal(values.length, INTEGER)]);
  const place = deferExpansion('unnest', series as Call, block);
  const none = literal(null, type);
  // The counter enters the plan only if it is read, so an empty array needs an arm too.
  const picked = values.length > 0 ? values : [none];
  const arms = picked.flatMap((value, i) => [compare('=', place, literal(i + 1, INTEGER)), value]);
  return call('case', [...arms, none], type);
}
