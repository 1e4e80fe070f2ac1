/** The functions that one database's user has registered, as the planner sees them. */

import { raise } from '../../data/failures.js';
import { typeName } from '../../data/types.js';
import { castContext } from '../../functions/casts.js';
import { USER_FUNCTIONS } from '../../functions/implement.js';
import { definitionOf, type FunctionBody, type FunctionSignature } from '../../functions/user/definition.js';
import { call, type Expr } from '../expr.js';
import { isAggregate } from './aggregates.js';
import { castTo } from './coerce.js';
import { functionNames } from './resolve.js';
import { isWindowFunction } from './windows.js';
import { writtenCall } from './written-call.js';

/** Names that SQL text or a plan gives a meaning without looking in a table of functions. */
const SPECIAL_FORMS =
  /^(and|or|not|in|is_null|not_distinct|case|cast|coalesce|nullif|grouping|unnest|now|(transaction|statement)_timestamp|bool|int[248]|float[48]|text|varchar|bpchar|date|timestamp|interval)$/;

let registrations = 0;

export class UserFunctions {
  /** A call names one registration, as in `score#3`, so it means the same whatever is registered later or elsewhere. */
  readonly #current = new Map<string, string>();
  readonly #all: string[] = [];

  register(given: string, signature: FunctionSignature, body: FunctionBody): void {
    if (typeof given !== 'string' || !/^[a-z_]\w{0,62}$/i.test(given)) {
      raise('42602', `a function needs a name of up to 63 letters, digits and underscores, not "${String(given)}"`);
    }
    const name = given.toLowerCase();
    if (SPECIAL_FORMS.test(name) || isAggregate(name) || isWindowFunction(name) || functionNames().includes(name)) {
      raise('42723', `function ${name} is built in, and cannot be replaced`);
    }
    const key = `${name}#${++registrations}`;
    USER_FUNCTIONS.set(key, definitionOf(name, signature, body));
    this.#current.set(name, key);
    this.#all.push(key);
  }

  /** It changes with each registration. */
  get version(): number {
    return this.#all.length;
  }

  names(): string[] {
    return [...this.#current.keys()];
  }

  /** Undefined when no function has the name. */
  resolve(name: string, args: readonly Expr[]): Expr | undefined {
    const key = this.#current.get(name.toLowerCase());
    const definition = key && USER_FUNCTIONS.get(key);
    if (!definition) return undefined;
    const fits = ({ type }: Expr, i: number): boolean => castContext(type.kind, definition.args[i].kind) === 'implicit';
    if (args.length !== definition.args.length || !args.every(fits)) {
      const hint = `It is registered as ${name}(${definition.args.map(typeName).join(', ')}).`;
      raise('42883', `function ${writtenCall(name, args)} does not exist`, hint);
    }
    const passed = args.map((arg, i) => castTo(arg, definition.args[i], 'implicit'));
    return call(key, passed, definition.returns);
  }

  close(): void {
    for (const key of this.#all) USER_FUNCTIONS.delete(key);
  }
}

/** A call's name without the number of its registration, if it has one. */
export function plainName(name: string): string {
  return name.replace(/#\d+$/, '');
}

export function callsUserFunction(expr: Expr): boolean {
  return expr.kind === 'call' && (USER_FUNCTIONS.has(expr.name) || expr.args.some(callsUserFunction));
}
