import { implement, type Signature, USER_FUNCTIONS } from '../functions/implement.js';
import type { Call } from '../plan/expr.js';
import { generalForm } from './form.js';
import { anyOf, boxed, type Operand, presentValue, unboxed } from './operand.js';
import type { Program } from './program.js';

export function signatureOf({ name, args, type }: Call): Signature {
  return { name, argTypes: args.map((arg) => arg.type), type, definition: USER_FUNCTIONS.get(name) };
}

/** The name of the call's entry in the function table, as the worker will find it. */
export function functionFor(program: Program, expr: Call): string {
  return program.constant(`${program.helper('implement')}(${program.bind(signatureOf(expr))}).run`);
}

export function callFunction(program: Program, expr: Call, args: readonly Operand[]): Operand {
  const { strict, nullable } = implement(signatureOf(expr));
  const run = functionFor(program, expr);
  const skipped = strict ? anyOf(args.map((arg) => arg.isNull)) : 'false';
  const invocation = `${run}(${args.map((arg) => (strict ? presentValue : boxed)(program, arg)).join(', ')})`;
  const mayBeNull = nullable || (strict ? skipped !== 'false' : args.some((arg) => arg.form.nullable));
  const code = skipped === 'false' ? invocation : `${skipped} ? null : ${invocation}`;
  return unboxed(program, code, generalForm(expr.type, mayBeNull));
}
