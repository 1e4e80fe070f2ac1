import { compareText } from '../expressions/order.js';
import type { Comparison, Expr } from '../plan/expr.js';
import { entryReader } from '../storage/values.js';
import type { TextHeap } from '../storage/vector.js';
import { entryCount } from './form.js';
import { allOf, anyOf, negated, type Operand, presentValue, textReader } from './operand.js';
import type { Program } from './program.js';

const OPERATORS: Record<Comparison, string> = { '=': '===', '<>': '!==', '<': '<', '<=': '<=', '>': '>', '>=': '>=' };

/** Code for the comparison. It is safe to run, but means nothing, when an operand is NULL. */
export function compareOperands(
  program: Program,
  comparison: Comparison,
  left: Operand,
  right: Operand,
  exprs: readonly Expr[] = [],
): string {
  const operator = OPERATORS[comparison];
  const plain = (a: string, b: string): string => `(${a} ${operator} ${b})`;
  if (left.form.alwaysNull || right.form.alwaysNull) return 'false';
  if (left.form.kind === 'float' || right.form.kind === 'float') {
    return plain(`${program.helper('compareFloat')}(${left.code}, ${right.code})`, '0');
  }
  if (left.form.type.kind !== 'text') return plain(left.code, right.code);

  const leftRank = literalRank(program, exprs[0], right);
  const rightRank = literalRank(program, exprs[1], left);
  const sameDictionary = left.form.kind === 'entry' && left.form.heap.sorted && heapOf(right) === left.form.heap;
  if (leftRank || rightRank || sameDictionary) return plain(leftRank ?? left.code, rightRank ?? right.code);

  const isEquality = comparison === '=' || comparison === '<>';
  const compared = isEquality
    ? `${comparison === '=' ? '' : '!'}${equalText(program, left, right)}`
    : plain(orderOfText(program, left, right), '0');
  return allOf([negated(left.isNull), negated(right.isNull), compared]);
}

export function notDistinct(program: Program, left: Operand, right: Operand): string {
  const equal = allOf([negated(left.isNull), negated(right.isNull), compareOperands(program, '=', left, right)]);
  return anyOf([equal, allOf([left.isNull, right.isNull])]);
}

function heapOf({ form }: Operand): TextHeap | undefined {
  return form.kind === 'entry' ? form.heap : undefined;
}

function equalText(program: Program, left: Operand, right: Operand): string {
  const [leftHeap, rightHeap] = [heapOf(left), heapOf(right)];
  if (leftHeap && rightHeap) return `(${orderOfText(program, left, right)} === 0)`;
  if (leftHeap) return `${textReader(program, leftHeap)}.equals(${left.code}, ${right.code})`;
  return rightHeap ? equalText(program, right, left) : `(${left.code} === ${right.code})`;
}

function orderOfText(program: Program, left: Operand, right: Operand): string {
  const [leftHeap, rightHeap] = [heapOf(left), heapOf(right)];
  if (leftHeap && rightHeap) {
    return `${textReader(program, leftHeap)}.compare(${left.code}, ${textReader(program, rightHeap)}, ${right.code})`;
  }
  return `${program.helper('compareText')}(${presentValue(program, left)}, ${presentValue(program, right)})`;
}

function literalRank(program: Program, expr: Expr | undefined, other: Operand): string | undefined {
  const heap = heapOf(other);
  if (expr?.kind !== 'literal' || typeof expr.value !== 'string' || !heap?.sorted) return undefined;
  return program.bind(rankInDictionary(heap, expr.value));
}

/** A text's place among the entries of a dictionary: halfway between two when it is absent. */
export function rankInDictionary(heap: TextHeap, text: string): number {
  const entry = entryReader(heap);
  let [low, high] = [0, entryCount(heap)];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareText(entry(middle), text);
    if (order === 0) return middle;
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return low - 0.5;
}
