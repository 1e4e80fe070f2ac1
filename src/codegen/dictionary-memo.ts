import { entryCount, isDictionary } from '../data/vector.js';
import { isComparison } from '../plan/bounds.js';
import { isVolatile } from '../plan/effects.js';
import { type Call, columnsIn } from '../plan/expr.js';
import { type Operand, type Row, slotAt } from './operand.js';
import type { Program } from './program.js';

/** The states of an entry. 0 is "not yet seen". */
const [TRUE, FALSE, NULL] = [1, 2, 3];

const memoizing = new WeakSet<Program>();

/**
 * Evaluates a predicate of one dictionary-coded column once for each entry. That happens when a row first shows the
 * entry, so it also serves where a table would not pay, and where some entry would raise an error.
 */
export function perDictionaryEntry(
  program: Program,
  expr: Call,
  row: Row,
  compile: (program: Program, expr: Call, row: Row) => Operand,
): Operand | undefined {
  if (expr.type.kind !== 'boolean' || memoizing.has(program)) return undefined;
  const isCheap =
    (isComparison(expr.name) || expr.name === 'is_null') && expr.args.every(({ kind }) => kind !== 'call');
  if (isCheap) return undefined;
  const [column, another] = columnsIn(expr).values();
  if (!column || another) return undefined;
  const slot = slotAt(row, column);
  const { form } = slot;
  if (form.kind !== 'entry' || !isDictionary(form.heap)) return undefined;
  if (isVolatile(expr)) return undefined;

  const entries = entryCount(form.heap);
  const memo = program.zeroed('Uint8Array', entries + 1);
  const { code, isNull } = slot.read();
  const entry = program.let(form.nullable ? `${isNull} ? ${program.bind(entries)} : ${code}` : code);
  const state = program.variable(`${memo}[${entry}]`);
  memoizing.add(program);
  const result = program.when(`${state} === 0`, () => {
    const computed = compile(program, expr, row);
    program.line(
      `${memo}[${entry}] = ${state} = ${computed.isNull} ? ${NULL} : ${computed.code} ? ${TRUE} : ${FALSE};`,
    );
    return computed.form;
  });
  memoizing.delete(program);
  return { code: `(${state} === ${TRUE})`, isNull: result.nullable ? `(${state} === ${NULL})` : 'false', form: result };
}
