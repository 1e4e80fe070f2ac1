import type { Result } from '../api/result.js';
import { contentsOf } from '../api/result.js';
import type { Format } from '../formats/options.js';
import { writeLines } from './output.js';
import { terminalWidth } from './text.js';

export interface PrintOptions {
  readonly format: Format | 'table';
  /** By default, standard output. */
  readonly output?: string;
  readonly maxRows?: number;
  readonly guardFormulas?: boolean;
  readonly signal?: AbortSignal;
}

export async function printResult(result: Result, options: PrintOptions): Promise<void> {
  const { format, output, maxRows, guardFormulas, signal } = options;
  if (format === 'table') {
    const { resultLines } = await import('./result-table.js');
    const width = output === undefined ? terminalWidth(process.stdout) : undefined;
    return writeLines(resultLines(result, { width, maxRows }), output);
  }
  // A statement such as CREATE TABLE has nothing to print.
  if (result.columns.length === 0 && output === undefined) return;
  const { writeBatches } = await import('../formats/write.js');
  const { fields, batches } = contentsOf(result);
  return writeBatches(fields, batches, { format, output: output ?? process.stdout, guardFormulas, signal });
}
