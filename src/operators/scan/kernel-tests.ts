/** Which terms of a scan's filter the SIMD kernels can evaluate, and as what tests. */
import { storedForm } from '../../codegen/form.js';
import { isFloat } from '../../data/types.js';
import { valueReader } from '../../data/values.js';
import type { NumericArray } from '../../data/vector.js';
import { asBound, type Bound, isComparison } from '../../plan/bounds.js';
import { canFail, isVolatile } from '../../plan/effects.js';
import { evaluatorOf } from '../../plan/evaluate.js';
import { type Column, type Comparison, columnsIn, type Expr, isCall } from '../../plan/expr.js';
import type { KernelTest } from '../../runtime/kernels/morsel-filter.js';
import type { StoredColumn } from '../../storage/table.js';
import { type ValueRange, valueRangeOf } from './value-range.js';

type StoredOf = (column: Column) => StoredColumn;

/** Tests that a row passes exactly if the term is TRUE. Absent when the kernels have none. */
type Tests = KernelTest[] | undefined;

const EVERY_BYTE = Uint8Array.from({ length: 256 }, (_, byte) => byte);

export function testsOfRange({ column, min, max }: ValueRange, negated = false): Tests {
  // Beyond the column's own bounds a number might not fit its array.
  const [least, most] = [Math.max(min, column.statistics.min), Math.min(max, column.statistics.max)];
  if (!column.values || least > most) return undefined;
  return [within(column.values, least, most, negated), ...notNull(column)];
}

export function testsOfTerm(term: Expr, storedOf: StoredOf): Tests {
  const bound = asBound(term);
  if (bound) return testsOfBound(bound, storedOf(bound.column));
  return testsOfNull(term, storedOf) ?? testsOfPair(term, storedOf) ?? testsOfFewValues(term, storedOf);
}

function within(values: NumericArray, min: number, max: number, negated: boolean): KernelTest {
  return { kind: 'within', values, min, max, negated };
}

function notNull({ nulls }: StoredColumn): KernelTest[] {
  return nulls ? [within(nulls, 0, 0, false)] : [];
}

/** Without a NaN, which PostgreSQL puts above all numbers, floats compare as the processor compares them. */
function isAllFinite({ statistics }: StoredColumn): boolean {
  return Number.isFinite(statistics.min) && Number.isFinite(statistics.max);
}

function testsOfBound(bound: Bound, column: StoredColumn): Tests {
  const { operator, value } = bound;
  if (!isFloat(bound.column.type)) {
    const excluded = operator === '<>' ? valueRangeOf({ ...bound, operator: '=' }, column) : undefined;
    return excluded && testsOfRange(excluded, true);
  }
  if (!(column.values instanceof Float64Array) || !isAllFinite(column) || Number.isNaN(value)) return undefined;
  // A strict comparison is the negation of the opposite one.
  const min = operator === '<=' || operator === '>' ? -Infinity : Number(value);
  const max = operator === '>=' || operator === '<' ? Infinity : Number(value);
  return [within(column.values, min, max, !operator.includes('=')), ...notNull(column)];
}

function testsOfNull(term: Expr, storedOf: StoredOf): Tests {
  const test = isCall(term, 'not') ? term.args[0] : term;
  if (!isCall(test, 'is_null') || test.args[0].kind !== 'column') return undefined;
  const { nulls } = storedOf(test.args[0]);
  return nulls && [within(nulls, 0, 0, test === term)];
}

const AS_KERNEL: Record<Comparison, { kind: 'less' | 'equal'; swapped: boolean; negated: boolean }> = {
  '=': { kind: 'equal', swapped: false, negated: false },
  '<>': { kind: 'equal', swapped: false, negated: true },
  '<': { kind: 'less', swapped: false, negated: false },
  '>=': { kind: 'less', swapped: false, negated: true },
  '>': { kind: 'less', swapped: true, negated: false },
  '<=': { kind: 'less', swapped: true, negated: true },
};

/** A comparison of two columns of numbers that lie in arrays of one type. */
function testsOfPair(term: Expr, storedOf: StoredOf): Tests {
  if (term.kind !== 'call' || !isComparison(term.name)) return undefined;
  const { kind, swapped, negated } = AS_KERNEL[term.name];
  const [first, second] = swapped ? term.args.toReversed() : term.args;
  if (first.kind !== 'column' || second.kind !== 'column') return undefined;
  const [left, right] = [storedOf(first), storedOf(second)];
  if ([left, right].some((column) => column.text || !isAllFinite(column))) return undefined;
  if (!left.values || !right.values || left.values.constructor !== right.values.constructor) return undefined;
  return [{ kind, values: left.values, others: right.values, negated }, ...notNull(left), ...notNull(right)];
}

/** Any predicate of a column of bytes, such as the codes of a small dictionary, is evaluated for each byte now. */
function testsOfFewValues(term: Expr, storedOf: StoredOf): Tests {
  const [column, another] = columnsIn(term).values();
  if (!column || another || canFail(term) || isVolatile(term)) return undefined;
  const stored = storedOf(column);
  const { values, text, statistics } = stored;
  if (!(values instanceof Uint8Array) || storedForm(stored, column.type).kind === 'wide') return undefined;
  if (statistics.nullCount === values.length) return undefined;
  if (stored.nulls && evaluatorOf(term, () => () => null)(0) === true) return undefined;

  const evaluate = evaluatorOf(term, () => valueReader({ values: EVERY_BYTE, text }, column.type));
  const members = new Uint8Array(32);
  for (let byte = statistics.min; byte <= statistics.max; byte++) {
    if (evaluate(byte) === true) members[byte >> 3] |= 1 << (byte & 7);
  }
  return [{ kind: 'members', values, members }, ...notNull(stored)];
}
