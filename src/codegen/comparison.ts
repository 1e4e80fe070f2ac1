import type { Comparison, Expr } from '../plan/expr.js';
import { entryReader } from '../storage/values.js';
import type { TextHeap } from '../storage/vector.js';
import { compareText } from '../expressions/order.js';
import { entryCount } from './form.js';
import { allOf, anyOf, negated, type Operand, presentValue, textReader } from './operand.js';
import type { Program } from './program.js';

const OPERATORS: Record<Comparison, string> = { '=': '===', '<>': '!==', '<': '<', '<=': '<=', '>': '>', '>=': '>=' };

export function isComparison(name: string): name is Comparison {
  return Object.hasOwn(OPERATORS, name);
}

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

  const leftRank = rankInDictionary(program, exprs[0], right);
  const rightRank = rankInDictionary(program, exprs[1], left);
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

/** A literal's place among the entries of the other operand's dictionary: halfway between two when it is absent. */
function rankInDictionary(program: Program, expr: Expr | undefined, other: Operand): string | undefined {
  const heap = heapOf(other);
  if (expr?.kind !== 'literal' || typeof expr.value !== 'string' || !heap?.sorted) return undefined;
  const entry = entryReader(heap);
  let [low, high] = [0, entryCount(heap)];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const order = compareText(entry(middle), expr.value);
    if (order === 0) return program.bind(middle);
    if (order < 0) low = middle + 1;
    else high = middle;
  }
  return program.bind(low - 0.5);
}
