/** Where generated code keeps the state of a group. */
import { type Storage, storageOf } from '../../codegen/form.js';
import { type Operand, placeholder, stored } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { isBoxed } from '../../exchange/page.js';

export type CellType = Storage | 'object';

export interface GroupState {
  /** Code for the number of the current group. */
  readonly slot: string;
  /** Code for a place in the current group, to read or assign. Without `initial`, it is assigned before it is read. */
  cell(type: CellType, initial?: string): string;
  /** Adds a statement to the start of each group. */
  onStart(statement: string): void;
}

/** State with an array for each cell. */
export class ArrayState implements GroupState {
  readonly slot: string;
  private readonly starts: string[] = [];

  constructor(
    private readonly program: Program,
    private readonly capacity: number,
  ) {
    this.slot = program.name('group');
  }

  cell(type: CellType, initial?: string): string {
    const { program, capacity } = this;
    const array =
      type === 'object' || isBoxed(type)
        ? program.constant(`task.working.boxed(${program.bind(capacity)}, null)`)
        : program.scratch(type, capacity);
    const cell = `${array}[${this.slot}]`;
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

/** The state of one group, in variables that are declared where this is made. */
export function localState(program: Program): GroupState {
  const starts: string[] = [];
  program.lateLine(() => starts.join(' '));
  return {
    slot: '0',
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
    cell: (_, initial = '0') => variables[variables.push(program.lasting(initial)) - 1].local,
    onStart: () => {},
    restore() {
      for (const { local, saved } of variables) program.line(`const ${local} = ${saved};`);
    },
  };
}

/** Room in a group for a value like `operand`. */
export function keep(
  program: Program,
  state: GroupState,
  { form }: Pick<Operand, 'form'>,
): { assign(operand: Operand): void; operand: Operand } {
  const value = state.cell(storageOf(form), isBoxed(storageOf(form)) ? placeholder(form) : undefined);
  const isNull = form.nullable ? state.cell('Uint8Array') : undefined;
  return {
    assign: (operand) =>
      program.line(`${value} = ${stored(operand)};${isNull ? ` ${isNull} = +${operand.isNull};` : ''}`),
    operand: {
      code: form.kind === 'boolean' ? `(${value} !== 0)` : value,
      isNull: isNull ? `(${isNull} !== 0)` : 'false',
      form,
    },
  };
}
