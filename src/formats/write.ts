/** Query results as files. */

import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { cancellation } from '../data/cancellation.js';
import type { Field } from '../storage/table.js';
import type { Format } from './options.js';
import type { Batches } from './writing/lines.js';
import { writeWholeFile } from './writing/whole-file.js';

export interface WriteOptions {
  readonly format: Format;
  /** A path, where the file appears whole or not at all (gzipped if it ends in `.gz`), or a stream, which is left open. */
  readonly output: string | Writable;
  /** CSV and TSV: puts `'` before a text that a spreadsheet would run as a formula. */
  readonly guardFormulas?: boolean;
  readonly signal?: AbortSignal;
}

/** Takes each batch only when the output is ready for it, and is done with it before it takes the next. */
export async function writeBatches(fields: readonly Field[], batches: Batches, options: WriteOptions): Promise<void> {
  const { output, signal } = options;
  const chunks = await encode(fields, batches, options);
  try {
    if (typeof output === 'string') await writeWholeFile(output, chunks, signal);
    else await pipeline(chunks, output, { end: false, signal });
  } catch (error) {
    throw signal?.aborted ? cancellation() : error;
  }
}

async function encode(
  fields: readonly Field[],
  batches: Batches,
  { format, guardFormulas = false }: WriteOptions,
): Promise<AsyncIterable<string | Uint8Array>> {
  switch (format) {
    case 'csv':
    case 'tsv':
      return (await import('./writing/csv.js')).encodeCsv(
        fields,
        batches,
        format === 'csv' ? ',' : '\t',
        guardFormulas,
      );
    case 'json':
      return (await import('./writing/json.js')).encodeJson(fields, batches);
    case 'jsonl':
      return (await import('./writing/json.js')).encodeJsonLines(fields, batches);
    case 'arrow':
      return (await import('./writing/arrow.js')).encodeArrow(fields, batches);
    case 'parquet':
      return (await import('./writing/parquet.js')).encodeParquet(fields, batches);
  }
}
