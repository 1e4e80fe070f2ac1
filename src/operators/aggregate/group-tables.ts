/** The ways of finding a row's group: by its key as an index, by hashing, or because equal keys come together. */
import { notDistinct } from '../../codegen/comparison.js';
import { localHashOf, type Packing, pack, unpack } from '../../codegen/keys.js';
import { allOf, negated, type Operand } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { powerOfTwo } from '../../exchange/index-shape.js';
import { SLOT_MULTIPLIER } from '../../exchange/join-index.js';
import { ArrayState, keep } from './state.js';

export interface GroupTable {
  readonly state: ArrayState;
  /** Emits a loop over the groups that leaves the table empty, or at least done with. */
  eachGroup(body: (keys: Operand[]) => void): void;
}

/** The row whose group is sought. */
export interface Seeker {
  readonly program: Program;
  readonly keys: readonly Operand[];
  /** The statement that hands on all groups so far. */
  readonly drain: string;
  /** Emits what a new group needs beyond its keys. */
  start(state: ArrayState): void;
}

/** A full table that has taken fewer rows than this for each group has not shrunk the data enough. */
const WORTHWHILE_ROWS_A_GROUP = 2;
const RUN_CAPACITY = 1024;

export function denseTable({ program, keys, start }: Seeker, packing: Packing): GroupTable {
  const state = new ArrayState(program, packing.size);
  const { slot } = state;
  const used = `${program.zeroed('Uint8Array', packing.size)}[${slot}]`;
  program.line(`const ${slot} = ${pack(program, packing, keys)};`);
  program.when(`${used} === 0`, () => {
    program.line(`${used} = 1;`);
    start(state);
  });
  const forms = keys.map(({ form }) => form);
  const eachGroup: GroupTable['eachGroup'] = (body) =>
    program.block(`for (let ${slot} = 0; ${slot} < ${program.bind(packing.size)}; ${slot}++)`, () =>
      program.when(`${used} !== 0`, () => body(unpack(program, packing, forms, slot))),
    );
  return { state, eachGroup };
}

/**
 * Open addressing in a table that never grows. A producer's table is drained when it is full, and if it has hardly
 * shrunk the data, each further row becomes a group of its own. A consumer's table is sized never to be full.
 */
export function hashTable(seeker: Seeker, packing: Packing | undefined, capacity: number): GroupTable {
  const { program, keys } = seeker;
  const state = new ArrayState(program, capacity);
  const { slot } = state;
  const size = powerOfTwo(2 * capacity);
  const buckets = program.zeroed('Int32Array', size);
  const count = `${program.zeroed('Int32Array', 1)}[0]`;
  const storedCode = state.cell('Int32Array');
  const kept = packing ? [] : keys.map((key) => keep(program, state, key));
  const [taken, hasGivenUp] = [program.lasting('0').local, program.lasting('false').local];

  program.when(`${count} === ${program.bind(capacity)}`, () => {
    program.line(`${hasGivenUp} ||= ${taken} < ${program.bind(WORTHWHILE_ROWS_A_GROUP * capacity)};`);
    program.line(`${taken} = 0; ${seeker.drain}`);
  });
  program.line(`${taken}++;`);
  const code = packing ? pack(program, packing, keys) : localHashOf(program, keys);
  const bucket = program.variable(`Math.imul(${code}, ${SLOT_MULTIPLIER}) >>> ${program.bind(Math.clz32(size) + 1)}`);
  program.line(`let ${slot} = -1;`);
  program.block(`while (!${hasGivenUp} && (${slot} = ${buckets}[${bucket}] - 1) >= 0)`, () => {
    const isSame = allOf([
      `${storedCode} === ${code}`,
      ...kept.map(({ operand }, at) => notDistinct(program, keys[at], operand)),
    ]);
    program.line(`if (${isSame}) break;`);
    program.line(`${bucket} = (${bucket} + 1) & ${program.bind(size - 1)};`);
  });
  program.when(`${slot} < 0`, () => {
    program.line(`${slot} = ${count}++; ${storedCode} = ${code};`);
    program.line(`if (!${hasGivenUp}) ${buckets}[${bucket}] = ${slot} + 1;`);
    seeker.start(state);
    for (const [at, { assign }] of kept.entries()) assign(keys[at]);
  });

  const forms = keys.map(({ form }) => form);
  const eachGroup: GroupTable['eachGroup'] = (body) => {
    program.line(`if (${count} > 0) ${buckets}.fill(0);`);
    eachSlot(program, slot, count, () =>
      body(packing ? unpack(program, packing, forms, program.let(storedCode)) : kept.map(({ operand }) => operand)),
    );
  };
  return { state, eachGroup };
}

/** For input in which the rows of a group follow one another. */
export function runTable({ program, keys, drain, start }: Seeker): GroupTable {
  const state = new ArrayState(program, RUN_CAPACITY);
  const { slot } = state;
  const count = `${program.zeroed('Int32Array', 1)}[0]`;
  const kept = keys.map((key) => keep(program, state, key));
  program.line(`let ${slot} = ${count} - 1;`);
  const continues = allOf([
    `(${slot} >= 0)`,
    ...kept.map(({ operand }, at) => notDistinct(program, keys[at], operand)),
  ]);
  program.when(negated(continues), () => {
    program.line(`if (${count} === ${RUN_CAPACITY}) ${drain}`);
    program.line(`${slot} = ${count}++;`);
    start(state);
    for (const [at, { assign }] of kept.entries()) assign(keys[at]);
  });
  return { state, eachGroup: (body) => eachSlot(program, slot, count, () => body(kept.map(({ operand }) => operand))) };
}

function eachSlot(program: Program, slot: string, count: string, body: () => void): void {
  const groups = program.let(count);
  program.line(`${count} = 0;`);
  program.block(`for (let ${slot} = 0; ${slot} < ${groups}; ${slot}++)`, body);
}
