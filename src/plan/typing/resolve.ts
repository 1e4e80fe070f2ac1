/** From a function or operator as written to a call whose arguments have the types that it takes. */

import { raise } from '../../data/failures.js';
import { type FunctionTable, SCALAR_FUNCTIONS, SET_FUNCTIONS } from '../../functions/function-table.js';
import { type Parameter, resultType } from '../../functions/overload.js';
import { type Call, call, type Expr } from '../expr.js';
import { chooseOverloads } from './choose-overload.js';
import { atOneScale, castTo, doubleFrom, typedAs } from './coerce.js';
import { ALIASES, REWRITES } from './spellings.js';
import { isOperator, noSuchCall, writtenCall } from './written-call.js';

/** In PostgreSQL these give NUMERIC for NUMERIC, where they may give DOUBLE here. */
const HAVE_NUMERIC_FORMS = new Set('+ - * / % negate abs sign round trunc floor ceil sqrt exp ln log power'.split(' '));

/** Operators go by their symbols. */
export function resolveCall(name: string, args: readonly Expr[]): Expr {
  const alias = ALIASES.get(isOperator(name) && args.length === 1 ? `prefix ${name}` : name) ?? name;
  const fromTable = (entry: string, values: readonly Expr[]): Call => resolveIn(SCALAR_FUNCTIONS, entry, values, name);
  return REWRITES.get(alias)?.(args, fromTable) ?? fromTable(alias, args);
}

/** Undefined when no set-returning function has the name. */
export function resolveSetReturning(name: string, args: readonly Expr[]): Call | undefined {
  return SET_FUNCTIONS.overloads(name).length > 0 ? resolveIn(SET_FUNCTIONS, name, args, name) : undefined;
}

export function functionNames(): string[] {
  const names = [...SCALAR_FUNCTIONS.names(), ...SET_FUNCTIONS.names(), ...ALIASES.keys(), ...REWRITES.keys()];
  return [...new Set(names)].filter((name) => /^\w+$/.test(name));
}

function resolveIn(table: FunctionTable<unknown>, name: string, args: readonly Expr[], written: string): Call {
  const types = args.map(({ type }) => type);
  const candidates = chooseOverloads(
    table.overloads(name),
    types.map(({ kind }) => kind),
    isOperator(written),
  );
  if (candidates.length === 0) noSuchCall(written, args);
  if (candidates.length > 1) {
    const what = isOperator(written) ? 'operator' : 'function';
    raise('42725', `${what} ${writtenCall(written, args)} is not unique`, 'Cast the arguments to the types you mean.');
  }
  const [{ overload, parameters }] = candidates;
  const passed = args.map((arg, i) => passAs(arg, parameters[i]));
  const values = overload.aligned ? alignDecimals(passed, parameters) : passed;
  const type = resultType(overload, values);
  return call(name, values, type.kind === 'double' && HAVE_NUMERIC_FORMS.has(name) ? doubleFrom(types) : type);
}

function passAs(arg: Expr, parameter: Parameter): Expr {
  if (parameter === 'any') return typedAs(arg, 'text');
  return parameter === 'decimal' ? typedAs(arg, 'decimal') : castTo(arg, { kind: parameter }, 'implicit');
}

function alignDecimals(args: readonly Expr[], parameters: readonly Parameter[]): Expr[] {
  const aligned = atOneScale(args.filter((_, i) => parameters[i] === 'decimal'));
  return args.map((arg, i) => (parameters[i] === 'decimal' ? (aligned.shift() as Expr) : arg));
}
