/** Finds out how a text file is written, from its first and last lines. */

import { QueryError } from '../../data/errors.js';
import { type Input, readLatin1 } from '../files.js';
import { formatOfName, type RegisterOptions } from '../options.js';
import { csvFile } from './csv-layout.js';
import { afterByteOrderMark, asUtf8 } from './encoding.js';
import { Fault, locatingFaults } from './faults.js';
import type { TextFile } from './text-file.js';

const GLANCE_BYTES = 1 << 16;

/** Undefined for a file with nothing in it. */
export async function prepareText(file: Input, options: RegisterOptions): Promise<TextFile | undefined> {
  const input = await asUtf8(file, options.encoding);
  const start = afterByteOrderMark(input);
  const head = glance(input, start);
  if (start + head.length === input.size && /^[\0- ]*$/.test(head)) return undefined;
  const format = options.format ?? formatOfName(input.name) ?? (/^\s*(\{|\[\s*[{\]])/.test(head) ? 'json' : 'csv');
  const isJson = format === 'json' || format === 'jsonl';
  if (isBinary(head)) {
    throw new QueryError('22P04', `${input.name} is not a text file, nor Parquet or Arrow`);
  }
  return locatingFaults(input, () => (isJson ? jsonFile(input, start, head) : csvFile(input, start, options, format)));
}

function glance(input: Input, start: number): string {
  return readLatin1(input, start, start + GLANCE_BYTES);
}

/** Text may have a stray zero byte, but not the other control characters as well. */
function isBinary(head: string): boolean {
  return head.includes('\0') && /[^\0\t-\xff]/.test(head);
}

function jsonFile(input: Input, start: number, head: string): TextFile {
  const opening = new Uint8Array(Buffer.from(/\{\s*"[^"]*"/.exec(head)?.[0] ?? '{', 'latin1'));
  const layout = { format: 'json', opening } as const;
  const bracket = /^\s*\[/.exec(head);
  if (!bracket) return { input, layout, start, end: input.size };
  const tailStart = Math.max(start, input.size - GLANCE_BYTES);
  const tail = glance(input, tailStart).trimEnd();
  const end = tailStart + tail.length - 1;
  if (!tail.endsWith(']'))
    throw new Fault(end, '22P02', 'invalid JSON: the array is not closed at the end of the file');
  return { input, layout, start: start + bracket[0].length, end };
}
