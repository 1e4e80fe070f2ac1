/** Everything that a loader thread can be asked to do. Arguments and results are plain data. */
import { isUtf8 } from 'node:buffer';
import { type ErrorRecord, QueryError, toErrorRecord } from '../../errors.js';
import { noteSharedGarbage } from '../shared-garbage.js';
import type { StoredColumn } from '../table.js';
import { type DictionaryReport, type DictionaryTarget, DictionaryWriter, sealDictionary } from './dictionary-column.js';
import { type NumberProfile, type NumberTarget, sealNumbers } from './number-column.js';
import { NumberWriter } from './number-writer.js';
import { type Part, scanPart } from './parts.js';
import { type PlainReport, type PlainTarget, PlainWriter, sealPlain } from './plain-column.js';

/** The shared memory of a column in the making. No two tasks write to the same rows of it. */
export type Target = NumberTarget | DictionaryTarget | PlainTarget;
export type Report = NumberProfile | DictionaryReport | PlainReport;

/** The consecutive parts that one task decodes. */
export interface RowRange {
  readonly index: number;
  readonly firstRow: number;
  readonly parts: Part[];
}

async function fill({ index, firstRow, parts }: RowRange, targets: readonly Target[]): Promise<Report[]> {
  const writers = targets.map((target) => {
    if (target.kind === 'numbers') return new NumberWriter(target, firstRow);
    return target.kind === 'plain' ? new PlainWriter(target, firstRow, index) : new DictionaryWriter(target, firstRow);
  });
  for (const part of parts) await scanPart(part, writers);
  // This thread is done with the columns, of which it has seen its share.
  for (const { rows } of parts) noteSharedGarbage(8 * rows * targets.length);
  return writers.map((writer) => writer.report);
}

function seal(name: string, target: Target, reports: readonly Report[]): StoredColumn | undefined {
  if (target.kind === 'numbers') return sealNumbers(target, reports as NumberProfile[]);
  const column =
    target.kind === 'plain'
      ? sealPlain(target, reports as PlainReport[])
      : sealDictionary(target, reports as DictionaryReport[]);
  if (column?.text && !isUtf8(column.text.bytes)) {
    throw new QueryError('22021', `column "${name}" holds bytes that are not UTF-8 text`);
  }
  return column;
}

/** A task whose module is loaded on first use. */
function lazy<A extends unknown[], R>(load: () => Promise<(...args: A) => R>): (...args: A) => Promise<Awaited<R>> {
  return async (...args): Promise<Awaited<R>> => await (await load())(...args);
}

export const tasks = {
  fill,
  seal,
  importParquet: async (): Promise<void> => void (await import('../../formats/parquet/scan.js')),
  clusterOrder: lazy(async () => (await import('./cluster-order.js')).clusterOrder),
  readArrowFile: lazy(async () => (await import('../../formats/arrow/ipc.js')).readArrowFile),
  prepareText: lazy(async () => (await import('../../formats/text/layout.js')).prepareText),
  lineAt: lazy(async () => (await import('../../formats/text/faults.js')).lineAt),
  surveyByGuess: lazy(async () => (await import('../../formats/text/survey.js')).surveyByGuess),
  surveyText: lazy(async () => (await import('../../formats/text/survey.js')).surveyText),
};

export type Tasks = typeof tasks;
export type Outcome = { readonly value: unknown } | { readonly error: ErrorRecord };

export interface Call {
  readonly name: keyof Tasks;
  readonly args: unknown[];
}

export default async function perform({ name, args }: Call): Promise<Outcome> {
  try {
    return { value: await (tasks[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { error: toErrorRecord(error) };
  }
}
