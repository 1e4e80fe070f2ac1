import { createWriteStream } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fileError } from '../../formats/files.js';
import { type DemoTable, sizesAt, TABLES } from './tables.js';

const CHUNK_CHARACTERS = 1 << 18;

export interface GeneratedFile {
  readonly name: string;
  readonly path: string;
  readonly types: DemoTable['types'];
  readonly rows: number;
}

/** Writes each table to `folder` as a CSV file. It overwrites nothing. */
export async function generate(folder: string, scale: number, signal?: AbortSignal): Promise<GeneratedFile[]> {
  const files: GeneratedFile[] = [];
  for (const table of TABLES) {
    const file = { name: table.name, path: join(folder, `${table.name}.csv`), types: table.types, rows: 0 };
    try {
      await mkdir(folder, { recursive: true });
      const chunks = csvChunks(table, scale, () => file.rows++);
      await pipeline(chunks, createWriteStream(file.path, { flags: 'wx' }), { signal });
    } catch (error) {
      throw fileError('write', file.path, error);
    }
    files.push(file);
  }
  return files;
}

function* csvChunks({ types, rows }: DemoTable, scale: number, onRow: () => void): Iterable<string> {
  let chunk = `${Object.keys(types).join()}\n`;
  for (const row of rows(sizesAt(scale))) {
    chunk += `${row.join()}\n`;
    onRow();
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}
