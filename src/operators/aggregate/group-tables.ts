/** The ways of finding a row's group: by its key as an index, in a key table, or because equal keys come together. */

import { notDistinct } from '../../codegen/comparison.js';
import type { Packing } from '../../codegen/keys.js';
import { pack, unpack } from '../../codegen/keys.js';
import type { Row, Slot } from '../../codegen/operand.js';
import { allOf, lazySlot, negated, newText, readColumns, slotOf, textViewOrEmpty } from '../../codegen/operand.js';
import type { Phase, Program } from '../../codegen/program.js';
import type { Column } from '../../plan/expr.js';
import { BATCH_KEYS } from '../../runtime/keys/key-memory.js';
import { layOutKeys } from './key-words.js';
import type { Kept } from './state.js';
import { ArrayState, carry, keep, keptSlot } from './state.js';

/** The rows whose groups are sought, and what becomes of the groups. */
export interface Grouper {
  readonly program: Program;
  readonly row: Row;
  readonly keys: readonly Column[];
  /** Emits what a new group needs beyond its keys. */
  start(state: ArrayState, row: Row): void;
  /** Emits the adding of a row to its group. */
  fold(state: ArrayState, row: Row): void;
  /** Emits the handing on of the current group. */
  give(keys: readonly Slot[]): void;
}

/** A full table that has taken fewer rows than this for each group has not shrunk the data enough. */
const WORTHWHILE_ROWS_A_GROUP = 2;
/** A key table starts with room for no more groups than this, since its rows may hold far fewer. */
const MOST_EXPECTED_GROUPS = 2 ** 14 - BATCH_KEYS;
const RUN_CAPACITY = 1024;

export function denseTable({ program, row, keys, start, fold, give }: Grouper, packing: Packing): void {
  const state = new ArrayState(program, packing.size);
  const { slot } = state;
  const operands = readColumns(row, keys);
  const used = `${program.zeroed('Uint8Array', packing.size)}[${slot}]`;
  program.line(`const ${slot} = ${pack(program, packing, operands)};`);
  program.when(`${used} === 0`, () => {
    program.line(`${used} = 1;`);
    start(state, row);
  });
  fold(state, row);
  const forms = operands.map(({ form }) => form);
  const drain = program.name('drain');
  program.at('finish', `${drain}();`);
  program.routine(drain, '', () =>
    eachSlot(program, slot, program.bind(packing.size), () =>
      program.when(`${used} !== 0`, () => give(unpack(program, packing, forms, slot).map(slotOf))),
    ),
  );
}

/**
 * Rows wait in a batch, with the columns that their groups need, until a key table numbers their keys. A producer's
 * table is drained when it is full, and if it has hardly shrunk the data, each further row becomes a group of its own.
 * A consumer's table is sized never to be full.
 */
export function hashTable(grouper: Grouper, packing: Packing | undefined, capacity: number, phase: Phase): void {
  const { program, row } = grouper;
  const batchRows = Math.min(BATCH_KEYS, capacity);
  const [state, batch] = [new ArrayState(program, capacity), new ArrayState(program, batchRows)];
  const layout = layOutKeys(program, readColumns(row, grouper.keys), packing);
  const width = layout.words.length + (layout.words.length % 2);
  const textWords = [...layout.words.keys()].filter((at) => layout.words[at] === undefined);
  const spec = { words: width, textWords, expectedKeys: Math.min(capacity, MOST_EXPECTED_GROUPS) };
  const table = program.constant(`new ${program.helper('GroupKeys')}(${program.bind(spec)}, task)`);
  const [flush, drain] = [program.name('flush'), program.name('drain')];
  const waiting = program.lasting('0');
  program.at(phase, `${flush}(${waiting.saved}); ${waiting.saved} = 0; ${drain}(0);`);

  const { staged, stage } = staging(program, row, batch);
  const [taken, merges] = [program.sharedVariable('0'), program.sharedVariable('true')];
  let carried: Kept[] = [];
  program.routine(flush, 'count', () => {
    program.when(`!${merges} || ${table}.whole.size + count > ${program.bind(capacity)}`, () => {
      program.line(`${merges} &&= ${taken} >= ${WORTHWHILE_ROWS_A_GROUP} * ${table}.whole.size;`);
      program.line(`${taken} = 0; ${drain}(count);`);
    });
    const next = program.variable(`${table}.whole.size`);
    program.line(`${taken} += count; ${table}.add(count, ${merges});`);
    const numbers = program.let(`${table}.whole.numbers`);
    eachSlot(program, batch.slot, 'count', () => {
      program.line(`const ${state.slot} = ${numbers}[${batch.slot}];`);
      program.when(`${state.slot} === ${next}`, () => {
        program.line(`${next}++;`);
        grouper.start(state, staged);
        carried = carry(
          program,
          state,
          readColumns(
            staged,
            layout.carried.map((at) => grouper.keys[at]),
          ),
        );
      });
      grouper.fold(state, staged);
    });
  });

  program.line(`const ${batch.slot} = ${waiting.local};`);
  const words = program.constant(`${table}.whole.batch`);
  for (const [at, word] of layout.words.entries())
    if (word) program.line(`${words}[${width} * ${batch.slot} + ${at}] = ${word};`);
  for (const [at, text] of layout.texts.entries()) {
    program.line(`${program.constant(`${table}.texts[${at}]`)}.put(${batch.slot}, ${textViewOrEmpty(program, text)});`);
  }
  stage();
  program.line(
    `if (++${waiting.local} === ${program.bind(batchRows)}) { ${flush}(${waiting.local}); ${waiting.local} = 0; }`,
  );

  program.routine(drain, 'waiting', () => {
    const keys = program.let(`${table}.whole.keys()`);
    const groups = program.let(`${table}.whole.size`);
    eachSlot(program, state.slot, groups, () => {
      const slots = layout.read(
        (at) => `${keys}[${width} * ${state.slot} + ${at}]`,
        (which, number) => `${table}.texts[${which}].show(${number}, ${newText(program)})`,
      );
      grouper.give(slots.map((slot, at) => slot ?? keptSlot(program, carried[layout.carried.indexOf(at)])));
    });
    // It must run also when a limit above ends the loop.
    program.onExit(`${table}.clear(waiting);`);
  });
}

/** The row as a later routine reads it from a batch, and then what puts there the columns that it did read. */
function staging(program: Program, row: Row, batch: ArrayState): { staged: Row; stage(): void } {
  const kept = new Map<Slot, Kept>();
  const later = (slot: Slot): Slot =>
    lazySlot(program, slot.form, () => {
      if (!kept.has(slot)) kept.set(slot, keep(program, batch, slot));
      return (kept.get(slot) as Kept).read();
    });
  return {
    staged: new Map([...row].map(([id, slot]) => [id, later(slot)])),
    stage() {
      for (const [slot, { assign }] of kept) assign(slot.read());
    },
  };
}

/** For input in which the rows of a group follow one another. */
export function runTable({ program, row, keys, start, fold, give }: Grouper): void {
  const state = new ArrayState(program, RUN_CAPACITY);
  const { slot } = state;
  const count = `${program.zeroed('Int32Array', 1)}[0]`;
  const operands = readColumns(row, keys);
  const kept = operands.map((key) => keep(program, state, key));
  const drain = program.name('drain');
  program.line(`let ${slot} = ${count} - 1;`);
  const continues = allOf([
    `(${slot} >= 0)`,
    ...kept.map(({ read }, at) => notDistinct(program, operands[at], read())),
  ]);
  program.when(negated(continues), () => {
    program.line(`if (${count} === ${RUN_CAPACITY}) ${drain}();`);
    program.line(`${slot} = ${count}++;`);
    start(state, row);
    for (const [at, { assign }] of kept.entries()) assign(operands[at]);
  });
  fold(state, row);
  program.at('finish', `${drain}();`);
  program.routine(drain, '', () => {
    const groups = program.let(count);
    program.line(`${count} = 0;`);
    eachSlot(program, slot, groups, () => give(kept.map((key) => keptSlot(program, key))));
  });
}

function eachSlot(program: Program, slot: string, count: string, body: () => void): void {
  program.block(`for (let ${slot} = 0; ${slot} < ${count}; ${slot}++)`, body);
}
