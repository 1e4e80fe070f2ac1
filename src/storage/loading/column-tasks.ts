/** What a loader thread is asked to do to build a column. Arguments and results are plain data. */

import { isUtf8 } from 'node:buffer';
import { type ErrorRecord, QueryError, toErrorRecord } from '../../data/errors.js';
import { noteSharedGarbage } from '../../data/shared-garbage.js';
import type { StoredColumn } from '../table.js';
import type { BlockSink } from './block.js';
import { clusterOrder } from './cluster-order.js';
import { type DictionaryReport, type DictionaryTarget, DictionaryWriter, sealDictionary } from './dictionary-column.js';
import { type NumberProfile, type NumberTarget, sealNumbers } from './number-column.js';
import { NumberWriter } from './number-writer.js';
import type { Part } from './parts.js';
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

/** For each kind of part, what decodes its columns, each into its sink. */
type Decoders = Readonly<Record<string, (part: never, sinks: readonly BlockSink[]) => void | Promise<void>>>;

async function fill(
  decoders: Decoders,
  { index, firstRow, parts }: RowRange,
  targets: readonly Target[],
): Promise<Report[]> {
  const writers = targets.map((target) => {
    if (target.kind === 'numbers') return new NumberWriter(target, firstRow);
    return target.kind === 'plain' ? new PlainWriter(target, firstRow, index) : new DictionaryWriter(target, firstRow);
  });
  for (const part of parts) await decoders[part.kind](part as never, writers);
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

export function columnTasks(decoders: Decoders) {
  return { fill: (range: RowRange, targets: readonly Target[]) => fill(decoders, range, targets), seal, clusterOrder };
}

export type ColumnTasks = ReturnType<typeof columnTasks>;
export type TaskOutcome = { readonly value: unknown } | { readonly error: ErrorRecord };

export interface TaskCall {
  readonly name: string;
  readonly args: unknown[];
}

export async function perform(
  tasks: Readonly<Record<string, unknown>>,
  { name, args }: TaskCall,
): Promise<TaskOutcome> {
  try {
    return { value: await (tasks[name] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { error: toErrorRecord(error) };
  }
}
