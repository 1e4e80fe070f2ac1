/**
 * A costly expression of one column with few possible values, such as a date or a dictionary's entry, is computed for
 * each of them before the loop, which only looks it up. That also proves the results' range, or makes them a dictionary.
 */

import { QueryError } from '../data/errors.js';
import type { SqlType, Value } from '../data/types.js';
import { dictionaryOf, entryReader } from '../data/values.js';
import { entryCount, type NumericArray, sharedArray, type TextHeap } from '../data/vector.js';
import { isComparison } from '../plan/bounds.js';
import { isVolatile } from '../plan/effects.js';
import { evaluatorOf } from '../plan/evaluate.js';
import type { Column } from '../plan/expr.js';
import { type Call, columnsIn, type Expr } from '../plan/expr.js';
import type { Tabulation } from './entry-tables.js';
import { ARRAY_TYPES, codeRange, exactForm, type Form, generalForm, isPrivate, type Range, storageOf } from './form.js';
import type { Slot } from './operand.js';
import { type Operand, type Row, slotAt } from './operand.js';
import { arraySlot } from './places.js';
import type { Program } from './program.js';

const MOST_CHARACTERS = 2 ** 20;
/** These compile to a few instructions, which beat a look-up. */
const CHEAP_CALLS = new Set(
  'and or not is_null not_distinct in case coalesce cast negate extract_year + - * / %'.split(' '),
);

interface Domain extends Range {
  readonly heap?: TextHeap;
  readonly nullable: boolean;
}

const latest = new WeakMap<Expr, { readonly domain: Domain; readonly table: Tabulation | undefined }>();

export function tabulated(program: Program, expr: Call, row: Row): Operand | undefined {
  const column = onlyColumnOfCostly(expr);
  return column && tabulatedOver(program, expr, slotAt(row, column));
}

/** The column of an expression that is worth a table. */
export function onlyColumnOfCostly(expr: Call): Column | undefined {
  if (!isCostly(expr)) return undefined;
  const [column, another] = columnsIn(expr).values();
  return another || isVolatile(expr) ? undefined : column;
}

/** `slot` holds the expression's one column. */
export function tabulatedOver(program: Program, expr: Call, slot: Slot): Operand | undefined {
  const { form } = slot;
  const domain = domainOf(form);
  if (!domain) return undefined;
  const ready = domain.heap && program.tables.get(domain.heap, expr);
  const isAffordable = sizeOf(domain) <= program.mostTabulated && codeRange(form) !== undefined;
  const table = ready && (ready.takesNull || !domain.nullable) ? ready : isAffordable && tableOnce(expr, domain);
  if (!table) return undefined;

  const { code, isNull } = slot.read();
  const offset = `${code} - ${program.bind(domain.min)}`;
  const index = program.let(domain.nullable ? `${isNull} ? ${program.bind(sizeOf(domain))} : ${offset}` : offset);
  const nulls = table.nulls ? program.bind(table.nulls) : '';
  return arraySlot(program, table.form, program.bind(table.values), nulls, index).read();
}

function isCostly(expr: Expr): boolean {
  if (expr.kind !== 'call') return false;
  const isCheap = (CHEAP_CALLS.has(expr.name) || isComparison(expr.name)) && !hasCostlyType(expr);
  return !isCheap || expr.args.some(isCostly);
}

function hasCostlyType({ type, args }: Call): boolean {
  return type.kind === 'text' || args.some((arg) => arg.type.kind === 'interval');
}

function domainOf(form: Form): Domain | undefined {
  const { nullable } = form;
  if (form.kind === 'entry') return { min: 0, max: Math.max(0, entryCount(form.heap) - 1), heap: form.heap, nullable };
  return form.kind === 'integer' && form.min <= form.max ? { min: form.min, max: form.max, nullable } : undefined;
}

function sizeOf({ min, max }: Range): number {
  return max - min + 1;
}

function tableOnce(expr: Call, domain: Domain): Tabulation | undefined {
  const known = latest.get(expr);
  const fields = ['min', 'max', 'heap', 'nullable'] as const;
  if (known && fields.every((field) => known.domain[field] === domain[field])) return known.table;
  const results = resultsOver(expr, domain);
  const table = results && tableOf(results, expr.type);
  latest.set(expr, { domain, table });
  return table;
}

/** Undefined if any value raises an error, since no row may have that value. */
function resultsOver(expr: Call, domain: Domain): Value[] | undefined {
  const size = sizeOf(domain);
  const valueAt = domain.heap ? entryReader(domain.heap) : (at: number): number => domain.min + at;
  const evaluate = evaluatorOf(expr, () => (at) => (at === size ? null : valueAt(at)));
  const results: Value[] = [];
  let characters = 0;
  try {
    for (let at = 0; at < (domain.nullable ? size + 1 : size); at++) {
      const result = evaluate(at);
      if (typeof result === 'string') characters += result.length;
      if (typeof result === 'bigint' || characters > MOST_CHARACTERS) return undefined;
      results.push(result);
    }
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
  return results;
}

function tableOf(results: readonly Value[], type: SqlType): Tabulation | undefined {
  const present = results.filter((result) => result !== null);
  if (present.length === 0) return undefined;
  const { form, numberOf } = numbering(present, type, present.length < results.length);
  const storage = storageOf(form);
  if (isPrivate(storage) || storage === 'long') return undefined;
  const values = sharedArray<NumericArray>(ARRAY_TYPES[storage], results.length);
  const nulls = form.nullable ? sharedArray(Uint8Array, results.length) : undefined;
  values.set(results.map((result) => numberOf(result ?? present[0])));
  nulls?.set(results.map((result) => Number(result === null)));
  return { form, values, nulls };
}

/** The narrowest form of the values, and the number that stands for each. */
function numbering(
  values: readonly Value[],
  type: SqlType,
  nullable: boolean,
): { form: Form; numberOf(value: Value): number } {
  const general = generalForm(type, nullable);
  if (general.kind === 'string') {
    const { heap, entries } = dictionaryOf(values as string[]);
    return { form: { kind: 'entry', type, nullable, heap }, numberOf: (text) => entries.get(text as string) as number };
  }
  if (general.kind === 'boolean' || general.kind === 'float') return { form: general, numberOf: Number };
  const range = { min: Math.min(...(values as number[])), max: Math.max(...(values as number[])) };
  return { form: exactForm(type, nullable, range), numberOf: Number };
}
