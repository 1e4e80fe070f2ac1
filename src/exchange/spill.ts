/** Pages in temporary files. The coordinator opens a file for each lane; any thread may read it, and one writes it. */

import { readSync, writeSync } from 'node:fs';
import { ARRAY_TYPES } from '../codegen/form.js';
import { QueryError } from '../data/errors.js';
import type { ArrayType, Vector } from '../data/vector.js';
import type { Arena } from './buffer-pool.js';
import type { Extent } from './page.js';
import { type Page, type PageVector, sliceVector } from './page.js';

export interface SpillTarget {
  readonly file: number;
  /** Where the next array goes. */
  end: number;
}

export function spillError(error: unknown): QueryError {
  const { code, message } = error as NodeJS.ErrnoException;
  const isFull = code === 'ENOSPC' || code === 'EDQUOT' || code === 'EFBIG';
  const hint = 'Temporary files go to the folder that TMPDIR names.';
  return new QueryError(isFull ? '53100' : '58030', `could not use a temporary file: ${message}`, {
    hint,
    cause: error,
  });
}

function transfer(move: typeof readSync | typeof writeSync, file: number, array: ArrayBufferView, at: number): number {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  try {
    for (let done = 0; done < bytes.length; ) {
      const moved = (move as typeof readSync)(file, bytes, done, bytes.length - done, at + done);
      if (moved === 0) throw new Error('it ends too early');
      done += moved;
    }
  } catch (error) {
    throw spillError(error);
  }
  return at + bytes.length;
}

export function spillVector({ values, nulls, longs, wide, text }: Vector, target: SpillTarget): PageVector {
  const arrays = [values, nulls, longs, wide, text?.bytes, text?.offsets];
  const valuesType = values?.constructor.name as Extent['valuesType'];
  const extent = {
    file: target.file,
    at: target.end,
    valuesType,
    lengths: arrays.map((array) => array?.length ?? -1),
    from: 0,
  };
  for (const array of arrays) if (array) target.end = transfer(writeSync, target.file, array, target.end);
  return { extent };
}

export function hasNulls({ nulls, extent }: PageVector): boolean {
  return extent ? extent.lengths[1] >= 0 : nulls !== undefined;
}

/** The page with all its vectors in memory. */
export function loadPage(page: Page, arena: Arena): Page {
  if (!page.vectors.some(({ extent }) => extent)) return page;
  return { ...page, vectors: page.vectors.map((vector) => loadVector(vector, page.rows, arena)) };
}

function loadVector(vector: PageVector, rows: number, arena: Arena): Vector {
  const { extent } = vector;
  if (!extent) return vector;
  let [at, position] = [extent.at, 0];
  const next = <T>(type: ArrayType<T>): T | undefined => {
    const length = extent.lengths[position++];
    if (length < 0) return undefined;
    const array = arena.array(type, length);
    at = transfer(readSync, extent.file, array as ArrayBufferView, at);
    return array;
  };
  const values = next<Vector['values']>(ARRAY_TYPES[extent.valuesType ?? 'Uint8Array']);
  const [nulls, longs, wide] = [next(Uint8Array), next(Int32Array) ?? vector.longs, next(BigInt64Array)];
  const [bytes, offsets] = [next(Uint8Array), next(Uint32Array)];
  const text = bytes && offsets ? { bytes, offsets, sorted: false } : vector.text;
  return sliceVector({ values, nulls, longs, wide, text }, extent.from, extent.from + rows);
}
