import { createInterface, type Interface } from 'node:readline/promises';
import { Database } from '../../index.js';
import type { PlanOptions } from '../../plan/techniques.js';
import { reportFailure } from '../failure.js';
import type { FileFlags } from '../file-flags.js';
import { databaseOptionsOf, type EngineFlags } from '../flags.js';
import { abortOnInterrupt } from '../interrupt.js';
import { complete } from '../shell/completion.js';
import { HISTORY_SIZE, History } from '../shell/history.js';
import { Session } from '../shell/session.js';
import { onOneLine, splitStatements } from '../shell/statements.js';

const PROMPT = 'nestfold> ';
const CONTINUATION = '      ..> ';
const QUIT = /^(\\q|\\quit|exit|quit)$/i;

export async function shell(args: readonly string[], flags: EngineFlags & FileFlags & PlanOptions): Promise<void> {
  const signal = abortOnInterrupt();
  const isInteractive = process.stdin.isTTY === true;
  const db = await Database.open(databaseOptionsOf(flags));
  try {
    const session = new Session(db, flags, isInteractive);
    await session.load(args);
    await (isInteractive ? new Prompt(session).converse() : runScript(session, signal));
  } finally {
    await db.close();
  }
}

interface Entry {
  readonly text: string;
  readonly isCommand?: boolean;
}

/** Gathers lines into statements and commands. */
class Reader {
  pending = '';

  /** Undefined for a line that asks to quit. */
  take(line: string): Entry[] | undefined {
    const command = line.trim().replace(/;$/, '');
    if (this.pending === '' && QUIT.test(command)) return undefined;
    if (this.pending === '' && /^(\\|help$)/.test(command)) {
      return [{ text: command === 'help' ? '\\?' : command, isCommand: true }];
    }
    if (this.pending !== '' && !line.includes(';')) {
      this.pending += `${line}\n`;
      return [];
    }
    const { complete: statements, rest } = splitStatements(`${this.pending}${line}\n`);
    this.pending = rest;
    return statements.map((text) => ({ text }));
  }
}

/** Tells whether it succeeded. */
async function run(session: Session, { text, isCommand }: Entry, signal: AbortSignal): Promise<boolean> {
  try {
    await (isCommand ? session.runCommand(text) : session.runStatement(text, signal));
    return true;
  } catch (error) {
    await reportFailure(error, text);
    return false;
  }
}

/** Stops at the first failure, as later statements may depend on it. */
async function runScript(session: Session, signal: AbortSignal): Promise<void> {
  const reader = new Reader();
  try {
    for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
      const entries = reader.take(line.replace(/^\uFEFF/, ''));
      if (!entries) return;
      for (const entry of entries) if (!(await run(session, entry, signal))) return;
    }
    if (reader.pending !== '') await run(session, { text: reader.pending }, signal);
  } finally {
    process.stdin.destroy();
  }
}

class Prompt {
  private readonly reader = new Reader();
  private readonly history = new History();
  private readonly terminal: Interface;
  private running: AbortController | undefined;
  private isClosed = false;

  constructor(private readonly session: Session) {
    this.terminal = createInterface({
      input: process.stdin,
      output: process.stderr,
      history: [...this.history.entries],
      historySize: HISTORY_SIZE,
      completer: async (line: string) => complete(line, await session.names().catch(() => [])),
    });
    this.terminal.on('SIGINT', () => this.interrupt());
    this.terminal.on('close', () => {
      this.isClosed = true;
    });
  }

  async converse(): Promise<void> {
    console.error('nestfold shell: \\? for help, \\d for the tables, \\q to quit.');
    this.prompt();
    for await (const line of this.terminal) {
      const entries = this.reader.take(line);
      if (!entries) break;
      for (const { text, isCommand } of entries) this.history.add(isCommand ? text : `${onOneLine(text)};`);
      this.running = new AbortController();
      for (const entry of entries) if (!(await run(this.session, entry, this.running.signal))) break;
      this.running = undefined;
      this.prompt();
    }
    this.terminal.close();
    process.exitCode = 0;
  }

  private prompt(): void {
    if (this.isClosed) return;
    // Readline remembers each line, where a whole statement is more use.
    Object.assign(this.terminal, { history: [...this.history.entries] });
    this.terminal.setPrompt(this.reader.pending === '' ? PROMPT : CONTINUATION);
    this.terminal.prompt(true);
  }

  private interrupt(): void {
    if (this.running) {
      this.running.abort();
      return;
    }
    this.reader.pending = '';
    this.terminal.write(null, { ctrl: true, name: 'e' });
    this.terminal.write(null, { ctrl: true, name: 'u' });
    process.stderr.write('^C\n');
    this.prompt();
  }
}
