/** A CASE that chooses among texts written in the query gives an entry of their dictionary, which is cheap to group by. */

import { INTEGER } from '../data/types.js';
import { dictionaryOf } from '../data/values.js';
import type { TextHeap } from '../data/vector.js';
import { isDictionary } from '../data/vector.js';
import { type Call, type Expr, literal } from '../plan/expr.js';
import { rankInDictionary } from './dictionary-search.js';
import type { Operand } from './operand.js';
import type { Program } from './program.js';

/** The same CASE with entry numbers for results, if all of them are literal texts or NULL. */
export function choosingEntries(expr: Call): { choice: Call; heap: TextHeap } | undefined {
  const isResult = (at: number): boolean => at % 2 === 1 || at === expr.args.length - 1;
  const results = expr.args.filter((_, at) => isResult(at));
  if (expr.type.kind !== 'text' || !results.every(({ kind }) => kind === 'literal')) return undefined;
  const texts = results.flatMap((result) => textOf(result) ?? []);
  if (texts.length === 0) return undefined;
  const { heap, entries } = dictionaryOf(texts);
  const entryOf = (text: string | undefined): Expr =>
    literal(text === undefined ? null : (entries.get(text) as number), INTEGER);
  const args = expr.args.map((arg, at) => (isResult(at) ? entryOf(textOf(arg)) : arg));
  return { choice: { ...expr, args, type: INTEGER }, heap };
}

export interface Choice {
  readonly operand: Operand;
  readonly source: Expr;
}

/** The operands, with each literal text as an entry where the dictionary of another choice has it. */
export function literalsAsEntries(program: Program, choices: readonly Choice[]): Operand[] {
  const coded = choices.find(({ operand: { form } }) => form.kind === 'entry' && isDictionary(form.heap))?.operand.form;
  return choices.map(({ operand, source }) => {
    const text = textOf(source);
    const entry = coded?.kind === 'entry' && text !== undefined ? rankInDictionary(coded.heap, text) : Number.NaN;
    return coded && Number.isInteger(entry)
      ? { code: program.bind(entry), isNull: 'false', form: { ...coded, nullable: false } }
      : operand;
  });
}

function textOf(expr: Expr): string | undefined {
  return expr.kind === 'literal' && typeof expr.value === 'string' ? expr.value : undefined;
}
