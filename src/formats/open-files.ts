import { QueryError } from '../data/errors.js';
import { sum } from '../storage/loading/expectations.js';
import type { TableReader } from '../storage/loading/parts.js';
import { combineFiles } from './combine.js';
import { type Input, readLatin1 } from './files.js';
import type { FileLoaders } from './loader.js';
import { type Format, formatOfName, type RegisterOptions } from './options.js';

const BYTES_PER_EARLY_THREAD = 4 * 2 ** 20;

type Family = 'parquet' | 'arrow' | 'text';

/** Reads enough of some files to know their columns and count their rows. */
export async function openFiles(
  inputs: readonly Input[],
  options: RegisterOptions,
  loaders: FileLoaders,
): Promise<TableReader> {
  const families = inputs.map((input) => familyOf(input, options));
  const odd = families.findIndex((family) => family !== families[0]);
  if (odd >= 0) throw new QueryError('42804', `${inputs[0].name} and ${inputs[odd].name} are in different formats`);
  switch (families[0]) {
    case 'parquet':
      startEarly(loaders, sum(inputs.map(({ size }) => size)));
      return combineFiles(inputs.map((await import('./parquet/open.js')).openParquet));
    case 'arrow': {
      const { arrowReader } = await import('./arrow/import.js');
      // Never on this thread, however small: the library is slow to load, and keeps its codecs in a global.
      const tables = await loaders.map(inputs, (input) => loaders.run(Infinity, 'readArrowFile', input));
      return combineFiles(tables.map((table, i) => arrowReader(inputs[i].name, table)));
    }
    case 'text':
      return (await import('./text/open.js')).openText(inputs, options, loaders);
  }
}

/** A query is likely to follow, and the threads that will decode its columns can start while it is planned. */
function startEarly(loaders: FileLoaders, bytes: number): void {
  const threads = Math.min(loaders.threads, Math.floor(bytes / BYTES_PER_EARLY_THREAD));
  // If one fails, so will the load that needs it, which is where that is reported.
  for (let i = 0; i < threads; i++) loaders.run(bytes, 'importParquet').catch(() => {});
}

function familyOf(input: Input, options: RegisterOptions): Family {
  const format = options.format ?? formatOfSignature(input) ?? formatOfName(input.name);
  return format === 'parquet' || format === 'arrow' ? format : 'text';
}

function formatOfSignature(input: Input): Format | undefined {
  const head = readLatin1(input, 0, 8);
  if (head.startsWith('PAR1\x15')) return 'parquet';
  return head === 'ARROW1\0\0' || head.startsWith('\xff\xff\xff\xff') ? 'arrow' : undefined;
}
