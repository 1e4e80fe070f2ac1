import type { SqlType, Value } from '../expressions/types.js';
import type { Column, ColumnId } from '../plan/expr.js';
import type { TextHeap } from '../storage/vector.js';
import { type Form, literalForm, orNull } from './form.js';
import type { Program } from './program.js';

/** A value in generated code. Both pieces of code are cheap and free of effects. Under a NULL, `code` is arbitrary. */
export interface Operand {
  readonly code: string;
  readonly isNull: string;
  readonly form: Form;
}

/** A column of the current row. It is read where it is first used, so a row that is dropped never touches it. */
export interface Slot {
  readonly form: Form;
  read(): Operand;
}

export type Row = ReadonlyMap<ColumnId, Slot>;

export const EMPTY_ROW: Row = new Map();

export function slotOf(operand: Operand): Slot {
  return { form: operand.form, read: () => operand };
}

export function lazySlot(program: Program, form: Form, read: () => Omit<Operand, 'form'>): Slot {
  const slot: Slot = { form, read: () => program.inScope(slot, () => ({ ...read(), form })) };
  return slot;
}

export function extendRow(row: Row, columns: readonly Column[], slots: readonly Slot[]): Row {
  const extended = new Map(row);
  for (const [position, column] of columns.entries()) extended.set(column.id, slots[position]);
  return extended;
}

export function slotAt(row: Row, column: Column): Slot {
  const slot = row.get(column.id);
  if (!slot) throw new Error(`column ${column.name} is not in the row`);
  return slot;
}

/** The slot, or NULL when `isPadding` holds. */
export function padded(program: Program, slot: Slot, isPadding: string): Slot {
  return lazySlot(program, orNull(slot.form), () => {
    const { code, isNull } = slot.read();
    return { code, isNull: anyOf([isPadding, isNull]) };
  });
}

export function anyOf(conditions: readonly string[]): string {
  const open = [...new Set(conditions)].filter((condition) => condition !== 'false');
  if (open.includes('true')) return 'true';
  return open.length > 1 ? `(${open.join(' || ')})` : (open[0] ?? 'false');
}

export function allOf(conditions: readonly string[]): string {
  const open = [...new Set(conditions)].filter((condition) => condition !== 'true');
  if (open.includes('false')) return 'false';
  return open.length > 1 ? `(${open.join(' && ')})` : (open[0] ?? 'true');
}

export function negated(condition: string): string {
  if (condition === 'true') return 'false';
  return condition === 'false' ? 'true' : `!${condition}`;
}

/** A value of the right JavaScript type to put under a NULL. */
export function placeholder({ kind }: Pick<Form, 'kind'>): string {
  if (kind === 'string') return "''";
  return kind === 'boolean' ? 'false' : '0';
}

export function literalOperand(program: Program, value: Value, type: SqlType): Operand {
  const form = literalForm(value, type);
  if (value === null) return { code: placeholder(form), isNull: 'true', form };
  // Messages do not keep the sign of a zero.
  const code = typeof value === 'boolean' ? `${value}` : Object.is(value, -0) ? '(-0)' : program.bind(value);
  return { code, isNull: 'false', form };
}

export function textReader(program: Program, heap: TextHeap): string {
  return program.commonConstant(`new ${program.helper('TextReader')}(${program.bind(heap)})`);
}

/** Code for the operand as a `Value`, given that it is not NULL. */
export function presentValue(program: Program, { code, form }: Operand): string {
  return form.kind === 'entry' ? `${textReader(program, form.heap)}.text(${code})` : code;
}

/** Code for the operand as a `Value`. */
export function boxed(program: Program, operand: Operand): string {
  const value = presentValue(program, operand);
  return operand.isNull === 'false' ? value : `(${operand.isNull} ? null : ${value})`;
}

/** An operand from code that gives a `Value`. */
export function unboxed(program: Program, code: string, form: Form): Operand {
  const value = program.let(code);
  if (!form.nullable) return { code: value, isNull: 'false', form };
  return { code: program.let(`${value} ?? ${placeholder(form)}`), isNull: `(${value} === null)`, form };
}

/** Code for the operand in a form at least as wide as its own. */
export function widened(program: Program, operand: Operand, form: Form): string {
  if (operand.form.alwaysNull) return placeholder(form);
  if (form.kind !== 'string' || operand.form.kind !== 'entry') return operand.code;
  return `(${operand.isNull} ? '' : ${presentValue(program, operand)})`;
}

/** Code for the operand as it lies in an array. */
export function stored({ code, form }: Operand): string {
  return form.kind === 'boolean' ? `(${code} ? 1 : 0)` : code;
}

/** A slot that reads one row of a pair of arrays. */
export function arraySlot(program: Program, form: Form, values: string, nulls: string, index: string): Slot {
  return lazySlot(program, form, () => ({
    code: program.let(form.kind === 'boolean' ? `${values}[${index}] !== 0` : `${values}[${index}]`),
    isNull: form.nullable ? program.let(`${nulls}[${index}] !== 0`) : 'false',
  }));
}
