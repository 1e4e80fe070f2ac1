/** The options of a database and of a query, and their checks. */

import { availableParallelism, totalmem } from 'node:os';
import type { ExplainOptions, Settings } from '../backend/options.js';
import { invalidArgument } from '../data/failures.js';
import type { Tuning } from '../data/tuning.js';
import { DEFAULT_TUNING } from '../data/tuning.js';
import { STRATEGIES, TECHNIQUES } from '../plan/techniques.js';

export interface DatabaseOptions {
  /** Default: one for each core. */
  readonly workers?: number;
  /** In bytes, or with a unit, as in `'4GB'`. Default: 60% of what the machine or container has. */
  readonly memoryLimit?: number | string;
  /** Small values make small tables take the paths of large ones. They are for tests and experiments. */
  readonly tuning?: Partial<Tuning>;
}

const MOST_WORKERS = 1024;
const DEFAULT_MEMORY_SHARE = 0.6;
const UNITS = ['b', 'kb', 'mb', 'gb', 'tb'];

export function requireObject(options: unknown): void {
  if (typeof options !== 'object' || options === null) invalidArgument('the options must be an object');
}

function wholeNumber(name: string, value: unknown, most: number): number {
  const isValid = typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= most;
  return isValid ? value : invalidArgument(`${name} must be a whole number from 1 to ${most}, not ${String(value)}`);
}

function oneOf(name: string, value: unknown, allowed: readonly string[]): void {
  if (value !== undefined && !allowed.includes(value as string)) {
    invalidArgument(`${name} must be one of ${allowed.join(', ')}, not ${String(value)}`);
  }
}

function bytesOf(limit: number | string): number {
  const [, amount, prefix = ''] = /^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$/i.exec(String(limit)) ?? [];
  const bytes = Number(amount) * 1024 ** UNITS.indexOf(`${prefix.toLowerCase()}b`);
  return bytes >= 1
    ? Math.floor(bytes)
    : invalidArgument(`memoryLimit must be a size, such as '4GB', not ${String(limit)}`);
}

export function settingsOf({ workers = availableParallelism(), memoryLimit, tuning }: DatabaseOptions): Settings {
  const available = Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return {
    workers: wholeNumber('workers', workers, MOST_WORKERS),
    memoryLimit: memoryLimit === undefined ? Math.floor(DEFAULT_MEMORY_SHARE * available) : bytesOf(memoryLimit),
    tuning: {
      pageRows: wholeNumber('pageRows', tuning?.pageRows ?? DEFAULT_TUNING.pageRows, 2 ** 20),
      rowsPerWorker: wholeNumber('rowsPerWorker', tuning?.rowsPerWorker ?? DEFAULT_TUNING.rowsPerWorker, 2 ** 40),
      hashBits: wholeNumber('hashBits', tuning?.hashBits ?? DEFAULT_TUNING.hashBits, 32),
    },
  };
}

export function checkQuery(params: unknown, options: ExplainOptions): void {
  requireObject(options);
  if (!Array.isArray(params)) invalidArgument('the parameters must be an array; the options come after them');
  oneOf('routing', options.routing, ['direct', 'conventional']);
  oneOf('unnesting', options.unnesting, ['auto', ...STRATEGIES]);
  oneOf('format', options.format, ['text', 'json', 'html']);
  for (const list of ['disable', 'force'] as const) {
    const names = options[list] ?? [];
    if (!Array.isArray(names)) invalidArgument(`${list} must be an array of techniques`);
    for (const name of names) oneOf(`a technique to ${list}`, name, TECHNIQUES);
  }
}
