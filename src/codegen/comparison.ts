import type { Dictionary } from '../data/vector.js';
import type { Comparison, Expr } from '../plan/expr.js';
import type { SortKey } from '../plan/nodes.js';
import { rankInDictionary } from './dictionary-search.js';
import { dictionaryOfForm, isLong, ordinalRange } from './form.js';
import type { Operand } from './operand.js';
import {
  allOf,
  anyOf,
  asPresent,
  hasBytes,
  longWords,
  negated,
  presentValue,
  textReader,
  textView,
} from './operand.js';
import type { Program } from './program.js';

export const OPERATORS: Record<Comparison, string> = {
  '=': '===',
  '<>': '!==',
  '<': '<',
  '<=': '<=',
  '>': '>',
  '>=': '>=',
};

/** Code for the comparison. It is safe to run, but means nothing, when an operand is NULL. */
export function compareOperands(
  program: Program,
  comparison: Comparison,
  left: Operand,
  right: Operand,
  exprs: readonly Expr[] = [],
): string {
  const plain = (a: string, b: string): string => `(${a} ${OPERATORS[comparison]} ${b})`;
  if (left.form.alwaysNull || right.form.alwaysNull) return 'false';
  if (left.form.kind === 'float' || right.form.kind === 'float') {
    const order = `${program.helper('compareFloat')}(${left.code}, ${right.code})`;
    return plain(order, '0');
  }
  const isEquality = comparison === '=' || comparison === '<>';
  const [ours, theirs] = [left, right].map(({ form }) =>
    isEquality || ordinalRange(form) ? dictionaryOfForm(form) : undefined,
  );
  const rankOf = (expr: Expr | undefined, dictionary: Dictionary | undefined): string | undefined =>
    dictionary && expr?.kind === 'literal' ? program.bind(rankInDictionary(dictionary, expr.value)) : undefined;
  const [leftRank, rightRank] = [rankOf(exprs[0], theirs), rankOf(exprs[1], ours)];
  if (leftRank || rightRank || (ours && ours === theirs)) return plain(leftRank ?? left.code, rightRank ?? right.code);
  if (left.form.type.kind === 'text') {
    const order = orderOfText(program, isEquality, left, right);
    return allOf([negated(left.isNull), negated(right.isNull), plain(order, '0')]);
  }
  const forms = [left.form, right.form];
  if (!forms.some(isLong) || forms.some(({ kind }) => kind === 'wide'))
    return plain(presentValue(program, left), presentValue(program, right));
  const [a, b] = [longWords(program, left), longWords(program, right)];
  if (isEquality) return plain(`((${a.low} ^ ${b.low}) | (${a.high} ^ ${b.high}))`, '0');
  return `(${a.high} === ${b.high} ? ${plain(`${a.low} >>> 0`, `${b.low} >>> 0`)} : ${plain(a.high, b.high)})`;
}

export function notDistinct(program: Program, left: Operand, right: Operand): string {
  const equal = allOf([negated(left.isNull), negated(right.isNull), compareOperands(program, '=', left, right)]);
  return anyOf([equal, allOf([left.isNull, right.isNull])]);
}

/** Code for a number with the sign of the order. For an equality, it only tells whether the texts differ. */
function orderOfText(program: Program, isEquality: boolean, left: Operand, right: Operand): string {
  if (!hasBytes(left) && !hasBytes(right)) {
    return isEquality
      ? `+(${left.code} !== ${right.code})`
      : `${program.helper('compareText')}(${left.code}, ${right.code})`;
  }
  if (isEquality && left.form.kind === 'entry')
    return `+!${textReader(program, left.form.heap)}.equals(${left.code}, ${textView(program, right)})`;
  const views = `${textView(program, left)}, ${textView(program, right)}`;
  return isEquality ? `+!${program.helper('equalBytes')}(${views})` : `${program.helper('compareBytes')}(${views})`;
}

/** Emits a variable whose sign tells where one row comes beside another, given the sort keys of both. */
export function orderOfRows(
  program: Program,
  orders: readonly Pick<SortKey, 'descending' | 'nullsFirst'>[],
  keyAt: (position: number) => readonly [Operand, Operand],
): string {
  const order = program.variable('0');
  program.labelled((decided) => {
    for (const [position, { descending, nullsFirst }] of orders.entries()) {
      const [a, b] = keyAt(position);
      const decide = (condition: string, sign: string): void =>
        program.line(`if (${condition}) { ${order} = ${sign}; break ${decided}; }`);
      if (a.isNull !== 'false' || b.isNull !== 'false')
        decide(`${a.isNull} !== ${b.isNull}`, `${a.isNull} === ${nullsFirst} ? -1 : 1`);
      program.when(negated(a.isNull), () => {
        const [x, y] = descending ? [asPresent(b), asPresent(a)] : [asPresent(a), asPresent(b)];
        decide(compareOperands(program, '>', x, y), '1');
        decide(compareOperands(program, '<>', x, y), '-1');
      });
    }
  });
  return order;
}
