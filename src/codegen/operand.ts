import { highWord, lowWord, WORD } from '../data/longs.js';
import type { SqlType, Value } from '../data/types.js';
import type { TextHeap } from '../data/vector.js';
import type { Column, ColumnId } from '../plan/expr.js';
import { byValue, type Form, INT32, isLong, literalForm, orNull, within } from './form.js';
import type { Program } from './program.js';

/**
 * A value in generated code. No piece of code has effects. Under a NULL, all but `isNull` are arbitrary.
 * Where `words` or `view` is present, running `code` makes a bigint or a string, so it is the last resort.
 */
export interface Operand {
  readonly code: string;
  readonly isNull: string;
  readonly form: Form;
  readonly words?: Words;
  /** A `TextView` that shows the value for as long as the row lasts. */
  readonly view?: string;
}

/** The halves of a 64-bit value, both as signed 32-bit numbers. */
export interface Words {
  readonly low: string;
  readonly high: string;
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
    const operand = slot.read();
    return { ...operand, isNull: anyOf([isPadding, operand.isNull]) };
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
  if (typeof value !== 'bigint' || form.kind !== 'long') return { code, isNull: 'false', form };
  return {
    code,
    isNull: 'false',
    form,
    words: { low: program.bind(lowWord(value)), high: program.bind(highWord(value)) },
  };
}

/** The operand where it is known not to be NULL. */
export function asPresent(operand: Operand): Operand {
  return { ...operand, isNull: 'false', form: { ...operand.form, nullable: false } };
}

export function wordsAt(array: string, index: string): Words {
  return { low: `${array}[2 * ${index}]`, high: `${array}[2 * ${index} + 1]` };
}

export function ofWords(program: Program, words: Words): Pick<Operand, 'code' | 'words'> {
  return { code: `${program.helper('exactOfWords')}(${words.low}, ${words.high})`, words };
}

/** For an exact value that fits 64 bits. */
export function longWords(program: Program, { code, form, words }: Operand): Words {
  if (words) return words;
  if (form.kind === 'longEntry') return wordsAt(program.bind(form.heap), code);
  if (form.kind === 'integer' && within(form, INT32)) return { low: code, high: `(${code} >> 31)` };
  return { low: `${program.helper('lowWord')}(${code})`, high: `${program.helper('highWord')}(${code})` };
}

/** Code for the double nearest to a number. */
export function nearestDouble(program: Program, operand: Operand): string {
  if (!isLong(operand.form)) return operand.form.kind === 'wide' ? `Number(${operand.code})` : operand.code;
  const { low, high } = longWords(program, operand);
  return `(${high} * ${WORD} + (${low} >>> 0))`;
}

/** A `TextView` for one place in the code. */
export function newText(program: Program): string {
  return program.constant(`new ${program.helper('TextView')}()`);
}

export function ofView(view: string): Pick<Operand, 'code' | 'view'> {
  return { code: `${view}.string()`, view };
}

/** The text is at hand as bytes, so a string of it would have to be made. */
export function hasBytes({ view, form }: Operand): boolean {
  return view !== undefined || form.kind === 'entry';
}

/** Code for a `TextView` that shows the operand, given that it is not NULL. */
export function textView(program: Program, { code, form, view }: Operand): string {
  if (view) return view;
  if (form.kind === 'entry') return `${textReader(program, form.heap)}.show(${code}, ${newText(program)})`;
  const encoded = `${newText(program)}.encode(${code})`;
  return program.isBound(code) ? program.constant(encoded) : encoded;
}

export function textReader(program: Program, heap: TextHeap): string {
  return program.commonConstant(`new ${program.helper('TextReader')}(${program.bind(heap)})`);
}

export function textViewOrEmpty(program: Program, operand: Operand): string {
  const view = textView(program, operand);
  return operand.isNull === 'false' ? view : `${operand.isNull} ? ${newText(program)} : ${view}`;
}

/** Code for the operand as a `Value`, given that it is not NULL. */
export function presentValue(program: Program, operand: Operand): string {
  const { code, form } = operand;
  if (form.kind === 'longEntry') return ofWords(program, longWords(program, operand)).code;
  return form.kind === 'entry' ? `${textReader(program, form.heap)}.string(${code})` : code;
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

/** The operand, no longer an entry of a heap. */
export function detached(program: Program, operand: Operand): Operand {
  const { isNull } = operand;
  const form = byValue(operand.form);
  if (form === operand.form) return operand;
  if (form.kind === 'long') return { ...ofWords(program, longWords(program, operand)), isNull, form };
  return { ...ofView(program.let(textView(program, operand))), isNull, form };
}

/** Code for the operand as it lies in an array. */
export function stored({ code, form }: Operand): string {
  return form.kind === 'boolean' ? `(${code} ? 1 : 0)` : code;
}

export function readColumns(row: Row, columns: readonly Column[]): Operand[] {
  return columns.map((column) => slotAt(row, column).read());
}
