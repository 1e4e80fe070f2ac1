import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, rmSync } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { fileError } from '../files.js';

type Chunks = Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>;

/** Fills a hidden file beside `path`, and only then gives that file the name. A name that ends in `.gz` is gzipped. */
export async function writeWholeFile(path: string, chunks: Chunks, signal?: AbortSignal): Promise<void> {
  const write = (file: Writable): Promise<void> =>
    /\.gz$/i.test(path) ? pipeline(chunks, createGzip(), file, { signal }) : pipeline(chunks, file, { signal });
  try {
    const existing = await stat(path).catch(() => undefined);
    // A device or a pipe must not be replaced.
    if (existing && !existing.isFile()) await write(createWriteStream(path));
    else await replace(existing ? await realpath(path) : path, existing?.mode, write);
  } catch (error) {
    throw fileError('write', path, error);
  }
}

async function replace(
  path: string,
  mode: number | undefined,
  write: (file: Writable) => Promise<void>,
): Promise<void> {
  const draft = join(dirname(path), `.nestfold-${randomUUID()}.tmp`);
  const discard = (): void => rmSync(draft, { force: true });
  const fd = openSync(draft, 'wx', mode);
  process.once('exit', discard);
  try {
    await write(createWriteStream(draft, { fd, flush: true }));
    if (mode !== undefined) await chmod(draft, mode);
    await rename(draft, path);
  } finally {
    process.off('exit', discard);
    discard();
  }
}
