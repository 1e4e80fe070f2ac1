/** An entry of the function table, and shorthands for writing one. */

import { type DecimalType, decimal, MAX_PRECISION, type PlainKind, type SqlType, type Value } from '../data/types.js';
import type { Definition } from './user/definition.js';

/** A resolved call without its arguments: plain data, from which any thread finds the code. */
export interface Signature {
  readonly name: string;
  readonly argTypes: readonly SqlType[];
  readonly type: SqlType;
  /** A user's function travels with each call, since a worker has no other way to know it. */
  readonly definition?: Definition;
}

/** `decimal` takes any exact number at its own scale, and `any` a value of any type. */
export type Parameter = SqlType['kind'] | 'any';

/** What a result's type may depend on. A literal has its value. */
export interface Argument {
  readonly type: SqlType;
  readonly value?: Value;
}

export type Result = PlainKind | DecimalType | ((args: readonly Argument[]) => SqlType);

/** Code for one overload, whose own annotations say how its arguments are represented. */
export type Code<Output = Value> = (...args: never[]) => Output;

export interface Traits {
  /** NULL in any argument gives NULL, and the code is not run. */
  readonly strict: boolean;
  /** The code may return NULL. */
  readonly nullable: boolean;
  readonly canFail: boolean | ((signature: Signature) => boolean);
  readonly volatile: boolean;
  /** The last parameter may be repeated. */
  readonly variadic: boolean;
  /** This many of the last parameters may be left out. */
  readonly optional: number;
  /** The `decimal` arguments arrive at one scale. */
  readonly aligned: boolean;
}

export interface Overload<Output = Value> extends Traits {
  readonly name: string;
  readonly parameters: readonly Parameter[];
  readonly result: Result;
  readonly build: (signature: Signature) => Code<Output>;
}

const USUAL: Traits = {
  strict: true,
  nullable: false,
  canFail: true,
  volatile: false,
  variadic: false,
  optional: 0,
  aligned: false,
};

/** An entry whose code depends on the exact types of the call. */
export function generic<Output = Value>(
  name: string,
  parameters: readonly Parameter[],
  result: Result,
  build: (signature: Signature) => Code<Output>,
  traits: Partial<Traits> = {},
): Overload<Output> {
  return { ...USUAL, ...traits, name, parameters, result, build };
}

/** An entry that raises an error for some input. */
export function fallible<Output = Value>(
  name: string,
  parameters: readonly Parameter[],
  result: Result,
  code: Code<Output>,
  traits: Partial<Traits> = {},
): Overload<Output> {
  return generic(name, parameters, result, () => code, traits);
}

/** An entry that no input makes fail, so that the optimizer may move it freely. */
export function safe(
  name: string,
  parameters: readonly Parameter[],
  result: Result,
  code: Code,
  traits: Partial<Traits> = {},
): Overload {
  return fallible(name, parameters, result, code, { ...traits, canFail: false });
}

/** The parameters that `count` arguments would fill, if the entry takes that many. */
export function parametersFor(
  { parameters, optional, variadic }: Overload<unknown>,
  count: number,
): readonly Parameter[] | undefined {
  if (count === parameters.length) return parameters;
  if (count < parameters.length - optional || (count > parameters.length && !variadic)) return undefined;
  return Array.from({ length: count }, (_, i) => parameters[Math.min(i, parameters.length - 1)]);
}

export function resultType({ result }: Overload<unknown>, args: readonly Argument[]): SqlType {
  if (typeof result === 'string') return { kind: result };
  return typeof result === 'function' ? result(args) : result;
}

/** The DECIMAL with room for this many digits before the point, as far as any has. */
export function decimalHolding(wholeDigits: number, scale: number): DecimalType {
  return decimal(Math.max(1, Math.min(MAX_PRECISION, wholeDigits + scale)), scale);
}
