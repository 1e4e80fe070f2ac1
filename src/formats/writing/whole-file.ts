import { randomUUID } from 'node:crypto';
import { createWriteStream, openSync, rmSync } from 'node:fs';
import { chmod, realpath, rename, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { fileError } from '../files.js';

/** Lets `write` fill and end a hidden file beside `path`, and only then gives that file the name. */
export async function writeWholeFile(path: string, write: (file: Writable) => Promise<void>): Promise<void> {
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
