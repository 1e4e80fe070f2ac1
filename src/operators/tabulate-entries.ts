/**
 * A costly expression of a dictionary-coded text column is computed once for each entry, in a stage of its own, and the
 * operator's loop only looks it up. Texts that it gives are coded in turn, so they too group and join as numbers. For
 * that alone, the keys that are computed from a column without a dictionary get a table too, with an entry for each row.
 */

import type { EntryTable, Tabulation } from '../codegen/entry-tables.js';
import { compile } from '../codegen/expression.js';
import { ARRAY_TYPES, dictionaryOfForm, exactForm, storageOf } from '../codegen/form.js';
import type { Operand } from '../codegen/operand.js';
import { extendRow, slotOf, stored, textViewOrEmpty } from '../codegen/operand.js';
import { unlessNull } from '../codegen/places.js';
import type { ArrayName } from '../codegen/program.js';
import { MOST_TABULATED, type Program } from '../codegen/program.js';
import { onlyColumnOfCostly } from '../codegen/tabulate.js';
import { QueryError } from '../data/errors.js';
import type { ArrayType, Dictionary, NumericArray, TextHeap } from '../data/vector.js';
import { entryCount, isDictionary } from '../data/vector.js';

import { streamOf } from '../exchange/stream.js';
import type { Call, Column, Expr } from '../plan/expr.js';
import { and, conjuncts } from '../plan/expr.js';
import { asFilteredScan, keyColumnsOf, splitCondition } from '../plan/join-keys.js';
import type { Plan } from '../plan/nodes.js';
import { columnIdsOf } from '../plan/properties.js';
import { expressionsOf } from '../plan/traverse.js';
import { callsUserFunction } from '../plan/typing/user-functions.js';
import type { Estimator } from '../planner/optimizer/estimator.js';
import type { Coded } from '../runtime/keys/text-coder.js';
import type { Demand } from './demand.js';
import { asMergeInput, buildDictionaries } from './dictionaries.js';
import { rowsPassing } from './dynamic-filter.js';
import type { Execution } from './execution.js';

/** Computing an entry is this many rows' work. */
const ENTRY_WEIGHT = 8;
/** The types whose values fit an array, whatever they are. */
const TABULATED_TYPES = new Set(['boolean', 'smallint', 'integer', 'date', 'real', 'double', 'text']);

/** A key's table pays when this share of its entries will be asked for. */
const KEYS_ASKED_FOR = 0.5;

/** An expression that the operator evaluates, and for how many rows. */
interface Evaluation {
  readonly expr: Expr;
  /** Its values are keys, and it reads a stored table directly, so that the estimate of its rows can be trusted. */
  readonly isKey: boolean;
  rows(): number;
}

export async function tabulateEntries(execution: Execution, plan: Plan, demand: Demand): Promise<void> {
  if (demand.inline || demand.mayStopEarly) return;
  const { estimator, scheduler } = execution;
  for (const { expr: whole, isKey, rows } of evaluationsOf(execution, plan, demand)) {
    for (const { expr, column, heap } of candidatesIn(estimator, whole)) {
      const entries = entryCount(heap);
      const givesKeys = isKey && expr === whole && expr.type.kind === 'text';
      const isLarge = isDictionary(heap)
        ? !heap.sorted || entries > MOST_TABULATED
        : givesKeys && entries >= scheduler.tuning.rowsPerWorker;
      if (!isLarge || scheduler.tables.get(heap, expr) || rows() < (givesKeys ? KEYS_ASKED_FOR : 1) * entries) continue;
      const table = await tableOf(execution, expr, column, heap).catch(unlessInData);
      if (table) scheduler.tables.set(heap, expr, table);
    }
  }
}

/** The dictionary that the expression's values are likely to be entries of. */
export function expectedDictionary({ estimator, scheduler }: Execution, expr: Expr): Dictionary | undefined {
  const [whole] = candidatesIn(estimator, expr);
  const table = whole?.expr === expr ? scheduler.tables.get(whole.heap, expr) : undefined;
  return table ? dictionaryOfForm(table.form) : estimator.dictionaryOf(expr);
}

function evaluationsOf(execution: Execution, plan: Plan, { filters }: Demand): Evaluation[] {
  const isScan = (input: Plan): boolean =>
    input.kind === 'project' ? isScan(input.input) : asFilteredScan(input) !== undefined;
  const rowsOf = (input: Plan) => (): number => rowsPassing(execution, input, filters);
  if (plan.kind === 'join') {
    return splitCondition(plan.condition, columnIdsOf(plan.right)).keys.flatMap(({ left, right }) => [
      { expr: left, isKey: isScan(plan.left), rows: rowsOf(plan.left) },
      { expr: right, isKey: isScan(plan.right), rows: rowsOf(plan.right) },
    ]);
  }
  if (!('input' in plan)) return [];
  const rows = rowsOf(plan.input);
  if (plan.kind === 'project')
    return plan.definitions.map(({ column, expr }) => ({
      expr,
      rows,
      isKey: isScan(plan.input) && keyColumnsOf(execution.root).has(column.id),
    }));
  if (plan.kind !== 'filter')
    return expressionsOf(plan).map((expr) => ({
      expr,
      rows,
      isKey: plan.kind === 'window' && isScan(plan.input) && plan.partitionBy.includes(expr),
    }));
  const terms = conjuncts(plan.predicate);
  const othersPass = (term: Expr): number =>
    execution.estimator.selectivity(and(terms.filter((other) => other !== term)), plan.input);
  return terms.map((expr) => ({ expr, isKey: false, rows: () => rows() * othersPass(expr) }));
}

/** No row may have the entry that raised the error, so the rows are left to compute their own. */
function unlessInData(error: unknown): undefined {
  if (error instanceof QueryError && /^(22|0A|54|53200)/.test(error.code)) return undefined;
  throw error;
}

function candidatesIn(estimator: Estimator, expr: Expr): { expr: Call; column: Column; heap: TextHeap }[] {
  if (expr.kind !== 'call') return [];
  const column = TABULATED_TYPES.has(expr.type.kind) ? onlyColumnOfCostly(expr) : undefined;
  const heap = column && estimator.originOf(column)?.stored.text;
  if (!heap || callsUserFunction(expr)) return expr.args.flatMap((arg) => candidatesIn(estimator, arg));
  return [{ expr, column, heap }];
}

async function tableOf(
  { scheduler, estimator }: Execution,
  expr: Call,
  column: Column,
  heap: TextHeap,
): Promise<EntryTable> {
  const nullable = estimator.statisticsOf(column)?.nullCount !== 0;
  const rows = entryCount(heap) + Number(nullable);
  const allocate = <T>(type: ArrayType<T>): T => scheduler.allocate((arena) => arena.array(type, rows)).value;
  const parts: Coded[] = [];
  const magnitudes: number[] = [];
  let table!: Tabulation;
  const entries = streamOf({ kind: 'table', rows, ranges: [{ from: 0, to: rows }] }, (program, outer, consume) =>
    program.block('for (let entry = from; entry < to; entry++)', () => {
      const isNull = nullable ? program.let(`entry === ${program.bind(rows - 1)}`) : 'false';
      const code = nullable ? program.let(`${isNull} ? 0 : entry`) : 'entry';
      consume(
        extendRow(
          outer,
          [column],
          [slotOf({ code, isNull, form: { kind: 'entry', type: column.type, nullable, heap } })],
        ),
      );
    }),
  );
  await scheduler.run({ ...entries, weight: ENTRY_WEIGHT, operators: ['entries'] }, (program, row) => {
    const result = compile(program, expr, row);
    const { form, isNull } = result;
    const isText = expr.type.kind === 'text';
    const values = allocate<NumericArray>(isText ? Int32Array : ARRAY_TYPES[storageOf(form) as ArrayName]);
    table = { form, values, nulls: form.nullable ? allocate(Uint8Array) : undefined };
    if (table.nulls) program.line(`${program.bind(table.nulls)}[entry] = +${isNull};`);
    if (form.kind === 'integer') watchMagnitude(program, result, magnitudes);
    if (!isText) return program.line(`${program.bind(values)}[entry] = ${stored(result)};`);
    const expected = program.bind(Math.ceil(Math.min(rows / program.lanes, estimator.domainOf(expr) ?? 0)));
    const coder = program.constant(`new ${program.helper('TextCoder')}(${program.bind(values)}, ${expected}, task)`);
    program.line(`${coder}.add(entry, ${textViewOrEmpty(program, result)});`);
    program.output(`${coder}.finish()`, (part: Coded) => parts.push(part));
  });
  if (magnitudes.length > 0) {
    const most = Math.max(...magnitudes);
    table = { ...table, form: exactForm(expr.type, table.form.nullable, { min: 0 - most, max: most }) };
  }
  if (parts.length === 0) return { ...table, takesNull: nullable };
  const expectedEntries = parts.reduce((sum, part) => sum + entryCount(part.dictionary), 0);
  const merge = { inputs: parts.map(asMergeInput), expectedEntries };
  const [{ dictionary }] = parts.length > 1 ? await buildDictionaries(scheduler, [merge]) : parts;
  const form = { kind: 'entry', type: expr.type, nullable: table.form.nullable, heap: dictionary as TextHeap } as const;
  return { ...table, form, takesNull: nullable };
}

/** Collects each lane's largest result, which proves a far narrower range than the type's. */
function watchMagnitude(program: Program, result: Operand, magnitudes: number[]): void {
  const { local, saved } = program.lasting('0');
  program.line(unlessNull(result, `${local} = Math.max(${local}, Math.abs(${result.code}));`));
  program.output(saved, (most: number) => magnitudes.push(most));
}
