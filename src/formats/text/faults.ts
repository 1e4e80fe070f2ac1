import { QueryError } from '../../data/errors.js';
import { type Input, readRange } from '../files.js';

export const LF = 0x0a;
export const CR = 0x0d;
const WINDOW_BYTES = 1 << 22;

/** Something wrong at a byte of a text file. Lines are counted only if it comes to be reported. */
export class Fault extends Error {
  constructor(
    readonly offset: number,
    readonly code: string,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** Runs `action`, and gives any fault that it finds its file and line. */
export function locatingFaults<T>(input: Input, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    throw errorAtLine(input.name, lineAt(input, error.offset), error);
  }
}

export function errorAtLine(file: string, line: number, { code, message, hint }: Fault): QueryError {
  return new QueryError(code, `${file}, line ${line}: ${message}`, { hint });
}

export function lineAt(input: Input, offset: number): number {
  let line = 1;
  let previous = 0;
  for (let start = 0; start < offset; start += WINDOW_BYTES) {
    const bytes = readRange(input, start, Math.min(offset, start + WINDOW_BYTES));
    for (let i = 0; i < bytes.length; previous = bytes[i++]) {
      if (bytes[i] === CR || (bytes[i] === LF && previous !== CR)) line++;
    }
  }
  return line;
}

/** A value as a message shows it. */
export function shown(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}
