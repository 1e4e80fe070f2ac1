import { QueryError } from '../errors.js';
import { bufferOf } from '../storage/loading/block.js';
import type { Loaders } from '../storage/loading/loaders.js';
import type { TableReader } from '../storage/loading/parts.js';
import { combineFiles } from './combine.js';
import { type Input, readRange } from './files.js';
import { type Format, formatOfName, type RegisterOptions } from './options.js';

type Family = 'parquet' | 'arrow' | 'text';

/** Reads enough of some files to know their columns and count their rows. */
export async function openFiles(
  inputs: readonly Input[],
  options: RegisterOptions,
  loaders: Loaders,
): Promise<TableReader> {
  const families = inputs.map((input) => familyOf(input, options));
  const odd = families.findIndex((family) => family !== families[0]);
  if (odd >= 0) throw new QueryError('42804', `${inputs[0].name} and ${inputs[odd].name} are in different formats`);
  switch (families[0]) {
    case 'parquet':
      return combineFiles(inputs.map((await import('./parquet/open.js')).openParquet));
    case 'arrow': {
      const { arrowReader } = await import('./arrow/import.js');
      // Never on this thread, however small: the library is slow to load, and a damaged file can make it fill the heap.
      const tables = await loaders.map(inputs, (input) => loaders.run(Infinity, 'readArrowFile', input));
      return combineFiles(tables.map((table, i) => arrowReader(inputs[i].name, table)));
    }
    case 'text':
      return (await import('./text/open.js')).openText(inputs, options, loaders);
  }
}

function familyOf(input: Input, options: RegisterOptions): Family {
  const format = options.format ?? formatOfSignature(input) ?? formatOfName(input.name);
  return format === 'parquet' || format === 'arrow' ? format : 'text';
}

function formatOfSignature(input: Input): Format | undefined {
  const head = bufferOf(readRange(input, 0, 8)).toString('latin1');
  if (head.startsWith('PAR1\x15')) return 'parquet';
  return head === 'ARROW1\0\0' || head.startsWith('\xff\xff\xff\xff') ? 'arrow' : undefined;
}
