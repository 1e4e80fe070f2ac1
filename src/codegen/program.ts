import type { Tuning } from '../data/tuning.js';
import type { EntryTables } from './entry-tables.js';
import type { HelperName } from './helper-names.js';
import { identityOf } from './lasting-arrays.js';

/** When a statement runs: around each portion of the input, or once after the last. */
export type Phase = 'open' | 'close' | 'finish';

export type ArrayName = 'Uint8Array' | 'Int32Array' | 'Float64Array';

const DEEPEST_INDENT = 24;
/** From this much work a lane, in rows, a loop is compiled for its own columns and constants. */
const EMBEDS_FROM = 100_000;
/** Tables are computed on the calling thread, so they stay small beside the work that they save. */
const TABULATED_A_TASK = 256;
export const MOST_TABULATED = 8192;
/** Scratch arrays up to this length belong to the compiled code, so that V8 can embed them too. */
const LONGEST_EMBEDDED = 4096;

/** What the stages of one query have in common. */
export interface StageSettings extends Tuning {
  /** Memory is short. */
  readonly isSpilling: boolean;
  readonly tables: EntryTables;
}

interface Routine {
  readonly lines: (string | (() => string))[];
  readonly entry: string[];
  readonly exit: string[];
  /** For each open block, what has been computed in it. */
  readonly scopes: Map<unknown, unknown>[];
}

/**
 * Writes the JavaScript of one pipeline. Every name in it is made here, and every value reaches it through `bind`,
 * so nothing that a user wrote becomes source text.
 */
export class Program {
  readonly bindings: unknown[] = [];
  /** What the pipeline hands back, and who on the coordinator receives it from each lane. */
  readonly outputs: { code: string; receive: (value: never, lane: number) => void }[] = [];
  /** The pipeline writes pages that outlast its consumer, so they are held until the query ends. */
  keepsOutput = false;
  /** Identifies the values that the code embeds. */
  embedded = '';
  private readonly boundObjects = new Map<unknown, string>();
  private readonly helpers = new Set<string>();
  private readonly constants = new Map<string, string>();
  /** Declarations that last as long as the compiled code, and statements that start each task. */
  private readonly permanent: string[] = [];
  private readonly setup: string[] = [];
  private readonly lateNumbers: (() => string)[] = [];
  private readonly taskNames = new Set(['task']);
  private readonly routines: string[] = [];
  private readonly phases: Record<Phase, string[]> = { open: [], close: [], finish: [] };
  private current!: Routine;
  private names = 0;

  /** The most values for which an expression is worth computing ahead of the loop. */
  readonly mostTabulated: number;
  /** Numbers and stored columns become constants of the code. That pays for a long run. */
  private readonly embeds: boolean;

  readonly hashBits: number;
  readonly isSpilling: boolean;
  readonly tables: EntryTables;

  /** `work` is that of all lanes, in rows. */
  constructor(
    readonly lanes: number,
    work: number,
    { rowsPerWorker: taskRows, hashBits, isSpilling, tables }: StageSettings,
  ) {
    this.hashBits = hashBits;
    this.isSpilling = isSpilling;
    this.tables = tables;
    this.embeds = work / lanes >= EMBEDS_FROM;
    this.mostTabulated = Math.min(MOST_TABULATED, (TABULATED_A_TASK * work) / taskRows);
  }

  name(hint: string): string {
    return `${hint}${this.names++}`;
  }

  bind(value: unknown): string {
    const known = this.boundObjects.get(value);
    if (known) return known;
    const position = this.bindings.push(value) - 1;
    const name = `b${position}`;
    const identity = this.embeds ? identityOf(value) : undefined;
    if (identity === undefined) this.declare(name, `bindings[${position}]`);
    else this.permanent.push(`const ${name} = bindings[${position}];`);
    this.embedded += identity === undefined ? '' : ` ${identity}`;
    if (typeof value === 'object') this.boundObjects.set(value, name);
    return name;
  }

  /** The code is the name of a bound value, which no row changes. */
  isBound(code: string): boolean {
    return /^b\d+$/.test(code);
  }

  helper(name: HelperName): string {
    this.helpers.add(name);
    return name;
  }

  /** Evaluated once for each task, before its first row. */
  constant(code: string): string {
    return this.declare(this.name('c'), code);
  }

  private declare(name: string, code: string): string {
    this.setup.push(`const ${name} = ${code};`);
    this.taskNames.add(name);
    return name;
  }

  /** A constant that all who ask for the same code share. */
  commonConstant(code: string): string {
    const name = this.constants.get(code) ?? this.constant(code);
    this.constants.set(code, name);
    return name;
  }

  /** An array with arbitrary contents. */
  scratch(type: ArrayName, length: number): string {
    if (!this.embeds || length > LONGEST_EMBEDDED) return this.constant(`task.scratch(${type}, ${this.bind(length)})`);
    const [name, size] = [this.name('c'), this.bind(length)];
    this.permanent.push(`const ${name} = new ${type}(${size});`);
    return name;
  }

  zeroed(type: ArrayName, length: number): string {
    const name = this.scratch(type, length);
    this.setup.push(`${name}.fill(0);`);
    return name;
  }

  /** A constant of the code, whose value is settled when the code is complete. */
  lateNumber(value: () => number): string {
    const name = this.name('n');
    this.lateNumbers.push(() => `const ${name} = ${value()};`);
    return name;
  }

  /** A variable that routines share. */
  sharedVariable(initial: string): string {
    const name = this.name('s');
    this.permanent.push(`let ${name};`);
    this.setup.push(`${name} = ${initial};`);
    return name;
  }

  /**
   * A variable that lasts between calls of the current routine: `local` inside it, `saved` after it. Unless V8 sees that
   * one starts as a double, it boxes it in each round of the loop.
   */
  lasting(initial: string, isDouble = false): { local: string; saved: string } {
    const saved = this.sharedVariable(initial);
    const local = this.name('v');
    this.current.entry.push(`let ${local} = ${isDouble ? '+' : ''}${saved};`);
    this.current.exit.push(`${saved} = ${local};`);
    return { local, saved };
  }

  /** Evaluated once for each call of the current routine. */
  onEntry(code: string): string {
    const name = this.name('e');
    this.current.entry.push(`const ${name} = ${code};`);
    return name;
  }

  /** Run at the end of each call of the current routine, also after a `break routine`. */
  onExit(statement: string): void {
    this.current.exit.push(statement);
  }

  at(phase: Phase, statement: string): void {
    this.phases[phase].push(statement);
  }

  output<T>(code: string, receive: (value: T, lane: number) => void): void {
    this.outputs.push({ code, receive });
  }

  line(code: string): void {
    this.current.lines.push(this.indent() + code);
  }

  /** A line whose text is settled when the routine ends. */
  lateLine(code: () => string): void {
    const indent = this.indent();
    this.current.lines.push(() => indent + code());
  }

  private indent(): string {
    return '  '.repeat(Math.min(this.current.scopes.length, DEEPEST_INDENT));
  }

  let(code: string): string {
    if (/^\w+$/.test(code)) return code;
    const name = this.name('t');
    this.line(`const ${name} = ${code};`);
    return name;
  }

  variable(initial: string): string {
    const name = this.name('v');
    this.line(`let ${name} = ${initial};`);
    return name;
  }

  block<T>(head: string, body: () => T): T {
    this.line(head ? `${head} {` : '{');
    this.current.scopes.push(new Map());
    const result = body();
    this.current.scopes.pop();
    this.line('}');
    return result;
  }

  when<T>(condition: string, body: () => T): T {
    return condition === 'true' ? body() : this.block(`if (${condition})`, body);
  }

  /** A block that `break label` leaves. */
  labelled(body: (label: string) => void): void {
    const label = this.name('done');
    this.block(`${label}:`, () => body(label));
  }

  /** Reuses what was computed for the key while its variables are still in scope. */
  inScope<T>(key: unknown, compute: () => T): T {
    const { scopes } = this.current;
    for (const scope of scopes) if (scope.has(key)) return scope.get(key) as T;
    const result = compute();
    scopes[scopes.length - 1].set(key, result);
    return result;
  }

  /** Defines a function. Its body ends early with `break routine`. */
  routine(name: string, parameters: string, body: () => void): void {
    const enclosing = this.current;
    this.current = { lines: [], entry: [], exit: [], scopes: [new Map()] };
    this.block('routine:', body);
    const { entry, lines, exit } = this.current;
    const indent = (line: string): string => `  ${line}`;
    const settled = lines.map((line) => (typeof line === 'string' ? line : line()));
    const text = [...entry.map(indent), ...settled, ...exit.map(indent)].join('\n');
    this.routines.push(`const ${name} = (${parameters}) => {\n  ${this.withState(`\n${text}`)}\n};`);
    this.current = enclosing;
  }

  /** The code, after a statement that fetches what it reads of the task's state. */
  private withState(code: string): string {
    const names = [...new Set(code.match(/\b(?:[bc]\d+|task)\b/g))].filter((name) => this.taskNames.has(name));
    return `const { ${names.join(', ')} } = state; ${code}`;
  }

  /** The body of a function of `(runtime, bindings)` that returns a `Pipeline`. */
  toSource(): string {
    const { open, close, finish } = this.phases;
    const results = `return [${this.outputs.map(({ code }) => code).join(', ')}];`;
    return [
      `const { ${[...this.helpers].join(', ')} } = runtime;`,
      ...this.lateNumbers.map((declare) => declare()),
      ...this.permanent,
      'let state;',
      ...this.routines,
      'return {',
      '  start(task, bindings) {',
      ...[...this.setup, `state = { ${[...this.taskNames].join(', ')} };`].map((line) => `    ${line}`),
      '  },',
      '  run,',
      `  open(companions) { ${this.withState(open.join(' '))} },`,
      `  close() { ${this.withState(close.join(' '))} },`,
      `  finish() { ${this.withState([...finish, results].join(' '))} },`,
      '  end() { state = undefined; },',
      '};',
    ].join('\n');
  }
}
