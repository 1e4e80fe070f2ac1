/** Reading files so that no table ever mixes two versions of one. */

import { type BigIntStats, closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { QueryError } from '../data/errors.js';
import { bufferOf, sharedArray } from '../data/vector.js';

/** File systems stamp times by a coarse clock: two writes this close together can look like one. */
const CLOCK_TICK_MS = 12;
const MAX_READ = 2 ** 30;
export const MAX_BUFFER = 2 ** 32 - 1;

/** One version of a file. */
export interface FileVersion {
  /** What messages call it. */
  readonly name: string;
  readonly path: string;
  readonly size: number;
  readonly stamp: string;
}

/** What came from a pipe, or was decompressed or transcoded. */
export interface HeldBytes {
  readonly name: string;
  readonly size: number;
  readonly bytes: Uint8Array;
}

export type Input = FileVersion | HeldBytes;

export function hold(name: string, chunks: readonly Uint8Array[]): HeldBytes {
  const size = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
  if (size > MAX_BUFFER) throw tooLargeToHold(name);
  const bytes = sharedArray(Uint8Array, size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return { name, size, bytes };
}

export function tooLargeToHold(name: string): QueryError {
  return new QueryError('54000', `${name} must be held in memory to be read, and is over 4 GB`, {
    hint: 'Split it, or save it as Parquet or as an uncompressed UTF-8 file.',
  });
}

function stampOf({ dev, ino, size, mtimeNs, ctimeNs }: BigIntStats): string {
  return `${dev}:${ino}:${size}:${mtimeNs}:${ctimeNs}`;
}

export async function currentVersion(name: string, path: string): Promise<FileVersion> {
  const look = (): BigIntStats => withFileErrors(name, () => statSync(path, { bigint: true }));
  let stats = look();
  const age = Date.now() - Number(stats.ctimeMs);
  if (Math.abs(age) < CLOCK_TICK_MS) {
    await setTimeout(CLOCK_TICK_MS - age);
    stats = look();
  }
  if (stats.isDirectory()) {
    throw new QueryError('42809', `${name} is a folder, not a file`, {
      hint: `A pattern such as ${name}/*.parquet reads its files as one table.`,
    });
  }
  return { name, path, size: Number(stats.size), stamp: stampOf(stats) };
}

/** The bytes from `start` to `end`, or to the end of the input. They lie in `buffer` if it is given and large enough. */
export function readRange(input: Input, start: number, end: number, buffer?: Uint8Array): Uint8Array {
  const length = Math.max(0, Math.min(end, input.size) - start);
  if ('bytes' in input) return input.bytes.subarray(start, start + length);
  if (length > MAX_BUFFER) throw tooLargeToHold(input.name);
  const bytes = buffer && buffer.length >= length ? buffer.subarray(0, length) : new Uint8Array(length);
  return withFileErrors(input.name, () => {
    const descriptor = openSync(input.path, 'r');
    try {
      let done = 0;
      for (let count = -1; done < length && count !== 0; done += count) {
        count = readSync(descriptor, bytes.subarray(done, done + MAX_READ), { position: start + done });
      }
      if (done < length || stampOf(fstatSync(descriptor, { bigint: true })) !== input.stamp) {
        throw new QueryError('40001', `${input.name} changed while it was being read`, {
          hint: 'Run the query again.',
        });
      }
      return bytes;
    } finally {
      closeSync(descriptor);
    }
  });
}

/** A character for each byte, so that a pattern can look for bytes, and its positions are those of the input. */
export function readLatin1(input: Input, start: number, end: number): string {
  return bufferOf(readRange(input, start, end)).toString('latin1');
}

const FAILURES: Readonly<Record<string, readonly [code: string, cause: string]>> = {
  ENOENT: ['58P01', 'no such file or folder'],
  ENOTDIR: ['58P01', 'no such file or folder'],
  EACCES: ['42501', 'permission denied'],
  EPERM: ['42501', 'permission denied'],
  EROFS: ['42501', 'the file system is read-only'],
  EISDIR: ['42809', 'it is a folder'],
  ENOSPC: ['53100', 'no space left on the device'],
  EDQUOT: ['53100', 'the disk quota is used up'],
};

/** Gives an error of the operating system its SQLSTATE. Any other is returned as it is. */
export function fileError(action: 'read' | 'write', name: string, error: unknown): unknown {
  if (error instanceof QueryError || !(error instanceof Error) || !('code' in error)) return error;
  const [code, cause] = FAILURES[String(error.code)] ?? ['58030', error.message];
  return new QueryError(code, `could not ${action} ${name}: ${cause}`, { cause: error });
}

function withFileErrors<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw fileError('read', name, error);
  }
}

/** Whatever a decoder throws on bytes that break its format. */
export function damaged(name: string, format: string, error: unknown): QueryError {
  if (error instanceof QueryError) return error;
  const cause = error instanceof Error ? error.message : String(error);
  return new QueryError('XX001', `${name} is not valid ${format}: ${cause}`, { cause: error });
}
