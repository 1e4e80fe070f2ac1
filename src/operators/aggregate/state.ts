/** Where generated code keeps the state of a group. */

import type { Form } from '../../codegen/form.js';
import { storageOf } from '../../codegen/form.js';
import type { Slot } from '../../codegen/operand.js';
import { lazySlot, longWords, newText, type Operand, ofView, ofWords, stored } from '../../codegen/operand.js';
import { assignWords, storeInArray } from '../../codegen/places.js';
import type { ArrayName, Program } from '../../codegen/program.js';

export type CellType = ArrayName | 'wide' | 'object';

export interface GroupState {
  /** Code for the number of the current group. */
  readonly slot: string;
  /** How many groups it has room for. */
  readonly capacity: number;
  /** Code for a place in the current group, to read or assign. Without `initial`, it is assigned before it is read. */
  cell(type: CellType, initial?: string): string;
  /** Adds a statement to the start of each group. */
  onStart(statement: string): void;
}

export interface Folding {
  readonly program: Program;
  readonly state: GroupState;
  readonly maxRows: number;
  /** A group may have no rows. */
  readonly mayBeEmpty: boolean;
  /** The result goes on to be merged. */
  readonly isPartial: boolean;
  /** The result is read before the group has all its rows. */
  readonly isReadEarly?: boolean;
}

/** Emits the reading of an aggregate's result from the current group. */
export type ReadResult = () => Operand;

/** From this many groups on, a state is out of the cache, and each of its arrays would cost a miss of its own. */
const IN_RECORDS_FROM = 32_768;

/** State with an array for each cell; or for many groups, with the numbers of each group together in a record. */
export class ArrayState implements GroupState {
  readonly slot: string;
  private readonly starts: string[] = [];
  private records: Records | undefined;

  constructor(
    private readonly program: Program,
    readonly capacity: number,
  ) {
    this.slot = program.name('group');
  }

  cell(type: CellType, initial?: string): string {
    const { program, capacity } = this;
    let cell: string;
    if (type === 'object' || type === 'wide') {
      cell = `${program.constant(`task.working.boxed(${program.bind(capacity)}, null)`)}[${this.slot}]`;
    } else if (capacity < IN_RECORDS_FROM) {
      cell = `${program.scratch(type, capacity)}[${this.slot}]`;
    } else {
      this.records ??= new Records(program, capacity);
      cell = this.records.field(type === 'Float64Array', this.slot);
    }
    if (initial !== undefined) this.onStart(`${cell} = ${initial};`);
    return cell;
  }

  onStart(statement: string): void {
    this.starts.push(statement);
  }

  emitStart(): void {
    this.program.lateLine(() => this.starts.join(' '));
  }
}

/** An array of records of doubles and 32-bit numbers, whose size is settled when the code is complete. */
class Records {
  private words = 0;
  private hasDoubles = false;
  /** A word that was skipped to align a double. */
  private gap: number | undefined;
  private readonly stride: string;
  private readonly integers: string;
  private readonly doubles: string;

  constructor(program: Program, capacity: number) {
    this.stride = program.lateNumber(() => this.words + (this.hasDoubles ? this.words % 2 : 0));
    this.integers = program.constant(`task.scratch(Int32Array, ${program.bind(capacity)} * ${this.stride})`);
    const place = `${this.integers}.buffer, ${this.integers}.byteOffset, Math.floor(${this.integers}.length / 2)`;
    this.doubles = program.constant(`new Float64Array(${place})`);
  }

  field(isDouble: boolean, slot: string): string {
    if (!isDouble) {
      const word = this.gap ?? this.words++;
      this.gap = undefined;
      return `${this.integers}[${slot} * ${this.stride} + ${word}]`;
    }
    if (this.words % 2 === 1) this.gap = this.words++;
    this.hasDoubles = true;
    this.words += 2;
    return `${this.doubles}[${slot} * (${this.stride} >> 1) + ${this.words / 2 - 1}]`;
  }
}

/** The state of one group, in variables that are declared where this is made. */
export function localState(program: Program): GroupState {
  const starts: string[] = [];
  program.lateLine(() => starts.join(' '));
  return {
    slot: '0',
    capacity: 1,
    cell(_, initial = '0') {
      const name = program.name('v');
      starts.push(`let ${name} = ${initial};`);
      return name;
    },
    onStart: (statement) => starts.push(statement),
  };
}

/** The state of one group that lasts for the whole task. `restore` makes it readable in another routine. */
export function lastingState(program: Program): GroupState & { restore(): void } {
  const variables: { local: string; saved: string }[] = [];
  return {
    slot: '0',
    capacity: 1,
    cell: (type, initial = '0') =>
      variables[variables.push(program.lasting(initial, type === 'Float64Array')) - 1].local,
    onStart: () => {},
    restore() {
      for (const { local, saved } of variables) program.line(`const ${local} = ${saved};`);
    },
  };
}

/** Room in a group for a value of one form. */
export interface Kept {
  readonly form: Form;
  assign(operand: Operand): void;
  /** Reads the value that the current group has now. */
  read(): Operand;
  /** The same for another group of an `ArrayState`. */
  readAt(slot: string): Operand;
}

export function keep(program: Program, state: GroupState, { form }: Pick<Operand, 'form'>): Kept {
  const value = keepValue(program, state, form);
  const isNull = form.nullable ? state.cell('Uint8Array') : undefined;
  const readAt = (slot: string): Operand => {
    const at = (cell: string): string => cell.replace(`[${state.slot}`, `[${slot}`);
    return { ...value.read(at, slot), isNull: isNull ? `(${at(isNull)} !== 0)` : 'false', form };
  };
  return {
    form,
    assign: (operand) => program.line(`${value.store(operand)}${isNull ? ` ${isNull} = +${operand.isNull};` : ''}`),
    read: () => readAt(state.slot),
    readAt,
  };
}

/** Emits the keeping of these values in the current group. */
export function carry(program: Program, state: GroupState, operands: readonly Operand[]): Kept[] {
  return operands.map((operand) => {
    const kept = keep(program, state, operand);
    kept.assign(operand);
    return kept;
  });
}

export function keptSlot(program: Program, { form, read }: Kept): Slot {
  return lazySlot(program, form, read);
}

interface KeptValue {
  store(operand: Operand): string;
  read(at: (cell: string) => string, slot: string): Pick<Operand, 'code' | 'words' | 'view'>;
}

function keepValue(program: Program, state: GroupState, form: Form): KeptValue {
  const storage = storageOf(form);
  if (storage === 'string') {
    const texts = program.constant(`new ${program.helper('TextSlots')}(${program.bind(state.capacity)}, task.working)`);
    return {
      store: (operand) => storeInArray(program, operand, texts, state.slot),
      read: (_, slot) => ofView(program.let(`${texts}.show(${slot}, ${newText(program)})`)),
    };
  }
  if (storage === 'long') {
    const words = { low: state.cell('Int32Array'), high: state.cell('Int32Array') };
    return {
      store: (operand) => assignWords(words, longWords(program, operand)),
      read: (at) => ofWords(program, { low: at(words.low), high: at(words.high) }),
    };
  }
  const cell = state.cell(storage, storage === 'wide' ? '0' : undefined);
  return {
    store: (operand) => `${cell} = ${stored(operand)};`,
    read: (at) => ({ code: form.kind === 'boolean' ? `(${at(cell)} !== 0)` : at(cell) }),
  };
}
