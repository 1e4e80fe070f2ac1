/** Text functions that work on the bytes of their arguments, so that no string is made. */

import { QueryError } from '../data/errors.js';
import { TEXT } from '../data/types.js';
import { compilePattern } from '../functions/regex/pattern.js';
import { BYTE_FUNCTIONS } from '../functions/scalar/byte-functions.js';
import { lowerCase } from '../functions/scalar/characters.js';
import type { Call } from '../plan/expr.js';
import { byValue, generalForm } from './form.js';
import { functionFor } from './function-call.js';
import type { Operand } from './operand.js';
import {
  anyOf,
  hasBytes,
  negated,
  newText,
  ofView,
  placeholder,
  presentValue,
  textView,
  textViewOrEmpty,
} from './operand.js';
import type { Program } from './program.js';

export function inlineText(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  if (!args.some(hasBytes)) return undefined;
  if (expr.name === 'concat' && expr.args.every(({ type }) => type.kind === 'text'))
    return concatenation(program, args);
  const isNull = anyOf(args.map((arg) => arg.isNull));
  const form = generalForm(expr.type, isNull !== 'false');
  if (expr.type.kind === 'text') {
    const view = newText(program);
    const code = onBytes(program, expr, args, [view]);
    if (code) program.when(negated(isNull), () => program.line(`${code};`));
    return code ? { ...ofView(view), isNull, form } : undefined;
  }
  const code = matchPattern(program, expr, args) ?? onBytes(program, expr, args, []);
  if (!code) return undefined;
  return { code: program.let(isNull === 'false' ? code : `${isNull} ? ${placeholder(form)} : ${code}`), isNull, form };
}

/** `concat` takes a NULL for empty. */
function concatenation(program: Program, args: readonly Operand[]): Operand {
  const join = (a: string, b: string): string => `${byteFunction(program, '||')}(${newText(program)}, ${a}, ${b})`;
  const view = program.let(args.map((arg) => textViewOrEmpty(program, arg)).reduce(join));
  return { ...ofView(view), isNull: 'false', form: generalForm(TEXT, false) };
}

function onBytes(
  program: Program,
  expr: Call,
  args: readonly Operand[],
  result: readonly string[],
): string | undefined {
  const isRegex = expr.name === 'substring' && expr.args[1].type.kind === 'text';
  if (!Object.hasOwn(BYTE_FUNCTIONS, expr.name) || isRegex) return undefined;
  const values = args.map((arg, at) => (expr.args[at].type.kind === 'text' ? textView(program, arg) : arg.code));
  return `${byteFunction(program, expr.name)}(${[...result, ...values].join(', ')})`;
}

/** The name is one of the table's own, never a user's. */
function byteFunction(program: Program, name: string): string {
  return `${program.helper('BYTE_FUNCTIONS')}['${name}']`;
}

function matchPattern(program: Program, expr: Call, args: readonly Operand[]): string | undefined {
  const [subject] = args;
  const constants = expr.args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : undefined));
  if (constants.length === 0 || !constants.every((value) => typeof value === 'string')) return undefined;
  const [pattern, flags] = constants;
  if (expr.name === 'like') return like(program, subject, pattern);
  if (expr.name === 'ilike') {
    const lowered = `${byteFunction(program, 'lower')}(${newText(program)}, ${textView(program, subject)})`;
    return like(program, { ...subject, ...ofView(lowered), form: byValue(subject.form) }, lowerCase(pattern));
  }
  const needle = expr.name === 'regexp_like' ? needleOf(pattern, flags) : '';
  if (!needle) return undefined;
  const holdsNeedle = like(program, subject, `%${needle.replace(/[\\%_]/g, '\\$&')}%`);
  return `${holdsNeedle} && ${functionFor(program, expr)}(${args.map((arg) => presentValue(program, arg)).join(', ')})`;
}

function like(program: Program, subject: Operand, pattern: string): string {
  const { form, code } = subject;
  if (form.kind !== 'entry') {
    const compiled = program.constant(`new ${program.helper('LikePattern')}(${program.bind(pattern)})`);
    return `${compiled}.matchesText(${textView(program, subject)})`;
  }
  const matcher = `new ${program.helper('LikeMatcher')}(${program.bind(form.heap)}, ${program.bind(pattern)})`;
  return `${program.constant(matcher)}.matches(${code})`;
}

/** A faulty pattern raises its error only when a row reaches it. */
function needleOf(pattern: string, flags: string | undefined): string {
  try {
    return compilePattern(pattern, flags).needle;
  } catch (error) {
    if (error instanceof QueryError) return '';
    throw error;
  }
}
