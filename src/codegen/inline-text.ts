/** Text functions that work on a heap's bytes, without making a string of the whole entry. */
import type { Call } from '../plan/expr.js';
import { generalForm } from './form.js';
import { allOf, negated, type Operand, textReader } from './operand.js';
import type { Program } from './program.js';

export function inlineText(program: Program, expr: Call, args: readonly Operand[]): Operand | undefined {
  const [subject] = args;
  if (subject?.form.kind !== 'entry') return undefined;
  const [first, second] = expr.args.slice(1).map((arg) => (arg.kind === 'literal' ? arg.value : undefined));
  const { isNull, form } = subject;
  const result = (code: string): Operand => ({
    code: program.let(code),
    isNull,
    form: generalForm(expr.type, form.nullable),
  });

  if (expr.name === 'like' && typeof first === 'string') {
    const pattern = program.bind(first);
    const matcher = program.constant(`new ${program.helper('LikeMatcher')}(${program.bind(form.heap)}, ${pattern})`);
    return result(allOf([negated(isNull), `${matcher}.matches(${subject.code})`]));
  }
  if (expr.name === 'length')
    return result(`${isNull} ? 0 : ${textReader(program, form.heap)}.length(${subject.code})`);
  const [from, count] = { substring: [first, second], left: [1, first] }[expr.name] ?? [];
  if (typeof from !== 'number' || typeof count !== 'number' || from < 1 || count < 0) return undefined;
  const range = `${program.bind(from - 1)}, ${program.bind(count)}`;
  return result(`${isNull} ? '' : ${textReader(program, form.heap)}.slice(${subject.code}, ${range})`);
}
