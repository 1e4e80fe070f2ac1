/** Finds partners in a join index. */

import { compile } from '../../codegen/expression.js';
import type { Form } from '../../codegen/form.js';
import { bitOf, type KeyCoding, keyCode } from '../../codegen/key-code.js';
import { allOf } from '../../codegen/operand.js';
import { arraySlot } from '../../codegen/places.js';
import type { Program } from '../../codegen/program.js';
import { BLOCK_BITS, type IndexShape, SLOT_MULTIPLIER, slotShift } from '../../exchange/join-index.js';
import type { Expr } from '../../plan/expr.js';
import type { Cursor } from './partners.js';

/** An index as generated code sees it. */
export interface IndexView {
  readonly shape: IndexShape;
  readonly coding: KeyCoding;
  readonly forms: readonly Form[];
  /** Code for the index, and for one of its columns. */
  readonly index: string;
  column(position: number): string;
}

export function indexCursor(program: Program, view: IndexView, probes: readonly Expr[]): Cursor {
  const { shape, coding } = view;
  const array = (name: string): string => program.commonConstant(`${view.index}.${name}`);
  const skipOtherCodes = (at: string, code: string): void =>
    program.line(`while (${at} >= 0 && ${array('codes')}[${at}] !== ${code}) ${at} = ${array('next')}[${at}];`);
  return {
    start(row, at) {
      const keys = probes.map((probe) => compile(program, probe, row));
      const { code, conditions } = keyCode(program, coding, keys);
      program.when(allOf([...conditions, bitOf(program, array('bitmap'), shape.bits, code)]), () => {
        if (shape.chains === 'none') return program.line(`${at} = 0;`);
        program.line(`${at} = ${array('heads')}[${shape.chains === 'dense' ? code : slotOf(program, shape, code)}];`);
        if (shape.chains === 'hashed') skipOtherCodes(at, code);
      });
    },
    advance(at) {
      const code = shape.chains === 'hashed' ? program.let(`${array('codes')}[${at}]`) : undefined;
      program.line(`${at} = ${array('next')}[${at}];`);
      if (code) skipOtherCodes(at, code);
    },
    slotsAt: (index) =>
      view.forms.map((form, position) => {
        const part = (name: string): string => program.commonConstant(`${view.column(position)}.${name}`);
        return arraySlot(program, form, part('values'), form.nullable ? part('nulls') : '', index);
      }),
  };
}

function slotOf(program: Program, shape: IndexShape, code: string): string {
  const slot = `(Math.imul(${code}, ${SLOT_MULTIPLIER}) >>> ${program.bind(slotShift(shape))})`;
  if (shape.parts === 1) return slot;
  return `((${code} >>> ${BLOCK_BITS}) & ${program.bind(shape.parts - 1)}) * ${program.bind(shape.slotsPerPart)} + ${slot}`;
}
