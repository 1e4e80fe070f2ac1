/** The tests of a scan, each of which narrows a selection of rows in a loop of its own. */

import { compileTest } from '../../codegen/expression.js';
import { branchless } from '../../codegen/key-code.js';
import { negated, type Row, slotAt, stored } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { asBound } from '../../plan/bounds.js';
import { canFail } from '../../plan/effects.js';
import { and, type Column, columnsIn, type Expr } from '../../plan/expr.js';
import type { Scan } from '../../plan/nodes.js';
import type { KernelTest } from '../../runtime/kernels/morsel-filter.js';
import { type ChosenFilter, passesFilter } from '../dynamic-filter.js';
import type { Execution } from '../execution.js';
import { testsOfRange, testsOfTerm } from './kernel-tests.js';
import { type ValueRange, valueRangeOf } from './value-range.js';

export interface Pass {
  /** Code for 1 when the row passes, and else 0. */
  test(program: Program, row: Row): string;
  readonly selectivity: number;
  /** For each row, in comparisons. */
  readonly cost: number;
  /** The values outside of which no row passes. */
  readonly range?: ValueRange;
  /** The same test for the SIMD kernels, if they can run it. */
  kernelTests?(): readonly KernelTest[] | undefined;
}

const BITMAP_COST = 2;
const EXPRESSION_COST = 2;
const PLAIN_TEXT_COST = 20;

/** The passes in the order that rejects most for least. Those that can fail come last, as they were written. */
export function passesOf(
  execution: Execution,
  scan: Scan,
  terms: readonly Expr[],
  filters: readonly ChosenFilter[],
): Pass[] {
  const { estimator } = execution;
  const storedOf = (column: Column) => estimator.stored.of(scan, column);
  const bounded = new Map<Column['id'], { column: Column; range: ValueRange; terms: Expr[] }>();
  const others: Expr[] = [];
  for (const term of terms) {
    const bound = asBound(term);
    const range = bound && valueRangeOf(bound, storedOf(bound.column));
    if (!bound || !range) {
      others.push(term);
      continue;
    }
    const known = bounded.get(bound.column.id) ?? { column: bound.column, range, terms: [] };
    const both = { ...range, min: Math.max(range.min, known.range.min), max: Math.min(range.max, known.range.max) };
    bounded.set(bound.column.id, { ...known, range: both, terms: [...known.terms, term] });
  }

  const predicatePass = (term: Expr): Pass => ({
    test: (program, row) => `+${compileTest(program, term, row)}`,
    selectivity: estimator.selectivity(term, scan),
    cost: [...columnsIn(term).values()].some((column) => column.type.kind === 'text' && !storedOf(column).values)
      ? PLAIN_TEXT_COST
      : EXPRESSION_COST,
    kernelTests: () => testsOfTerm(term, storedOf),
  });
  const filterPass = (filter: ChosenFilter): Pass => ({
    test: (program, row) => passesFilter(program, filter, row),
    selectivity: filter.selectivity,
    cost: filter.set.coding.packing ? BITMAP_COST : PLAIN_TEXT_COST,
    range:
      filter.set.range && !filter.set.coding.heaps?.[0]
        ? { ...filter.set.range, column: storedOf(filter.columns[0]) }
        : undefined,
  });
  const safe = [
    ...[...bounded.values()].map(({ column, range, terms: own }) =>
      rangePass(column, range, estimator.selectivity(and(own), scan)),
    ),
    ...others.filter((term) => !canFail(term)).map(predicatePass),
    ...filters.map(filterPass),
  ];
  const rank = ({ selectivity, cost }: Pass): number => (selectivity - 1) / cost;
  return [...safe.sort((a, b) => rank(a) - rank(b)), ...others.filter(canFail).map(predicatePass)];
}

function rangePass(column: Column, range: ValueRange, selectivity: number): Pass {
  const test = (program: Program, row: Row): string => {
    const operand = slotAt(row, column).read();
    const { statistics } = range.column;
    const value = stored(operand);
    if (range.min === range.max)
      return branchless([negated(operand.isNull), `(${value} === ${program.bind(range.min)})`]);
    return branchless([
      negated(operand.isNull),
      range.min > statistics.min ? `(${value} >= ${program.bind(range.min)})` : 'true',
      range.max < statistics.max ? `(${value} <= ${program.bind(range.max)})` : 'true',
    ]);
  };
  return { test, selectivity, cost: 1, range, kernelTests: () => testsOfRange(range) };
}
