/** Where generated code keeps a value of some form: in a row of an array, or in variables. */

import type { Form } from './form.js';
import { storageOf } from './form.js';
import type { Operand, Slot, Words } from './operand.js';
import {
  lazySlot,
  longWords,
  newText,
  ofView,
  ofWords,
  placeholder,
  presentValue,
  stored,
  textView,
  wordsAt,
} from './operand.js';
import type { Program } from './program.js';

/** Code for a statement that writes the operand into a row of a `RowArray`. */
export function storeInArray(program: Program, operand: Operand, values: string, index: string): string {
  const storage = storageOf(operand.form);
  if (storage === 'string') return unlessNull(operand, `${values}.put(${index}, ${textView(program, operand)});`);
  if (storage === 'long') return assignWords(wordsAt(values, index), longWords(program, operand));
  return `${values}[${index}] = ${stored(operand)};`;
}

/** A slot that reads one row of a pair of arrays. */
export function arraySlot(program: Program, form: Form, values: string, nulls: string, index: string): Slot {
  const read = (): Pick<Operand, 'code'> => {
    if (form.kind === 'string') return ofView(program.let(`${values}.show(${index}, ${newText(program)})`));
    if (form.kind !== 'long')
      return { code: program.let(`${values}[${index}]${form.kind === 'boolean' ? ' !== 0' : ''}`) };
    const { low, high } = wordsAt(values, index);
    return ofWords(program, { low: program.let(low), high: program.let(high) });
  };
  return lazySlot(program, form, () => ({
    ...read(),
    isNull: form.nullable ? program.let(`${nulls}[${index}] !== 0`) : 'false',
  }));
}

export function unlessNull({ isNull }: Operand, statement: string): string {
  return isNull === 'false' ? statement : `if (!${isNull}) ${statement}`;
}

export function assignWords(target: Words, { low, high }: Words): string {
  return `${target.low} = ${low}; ${target.high} = ${high};`;
}

/** Variables for a value that one of several branches gives. Their form may be settled after the branches are written. */
export class Variables {
  private readonly value: string;
  private readonly high: string;
  private readonly isNull: string;

  constructor(private readonly program: Program) {
    [this.value, this.high, this.isNull] = [program.name('v'), program.name('v'), program.name('v')];
  }

  /** They start as NULL. */
  declaration(form: Form): string {
    const initial = form.kind === 'string' ? newText(this.program) : placeholder(form);
    return `let ${this.value} = ${initial}, ${this.isNull} = true${form.kind === 'long' ? `, ${this.high} = 0` : ''};`;
  }

  /** `form` is at least as wide as the operand's own. */
  assignment(operand: Operand, form: Form): string {
    const { program, value } = this;
    const nullness = `${this.isNull} = ${operand.isNull};`;
    if (operand.form.alwaysNull) return nullness;
    if (form.kind === 'string')
      return `${nullness} ${unlessNull(operand, `${value} = ${textView(program, operand)};`)}`;
    if (form.kind === 'long') return `${nullness} ${assignWords(this.words, longWords(program, operand))}`;
    return `${nullness} ${value} = ${form.kind === 'wide' ? presentValue(program, operand) : operand.code};`;
  }

  operand(form: Form): Operand {
    const common = { isNull: form.nullable ? this.isNull : 'false', form };
    if (form.kind === 'string') return { ...common, ...ofView(this.value) };
    return form.kind === 'long' ? { ...common, ...ofWords(this.program, this.words) } : { ...common, code: this.value };
  }

  private get words(): Words {
    return { low: this.value, high: this.high };
  }
}
