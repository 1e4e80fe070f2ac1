/** The entry point of a loader thread: the tasks that build columns, and those that read files. */

import type { TaskCall, TaskOutcome } from '../storage/loading/column-tasks.js';
import { columnTasks, perform } from '../storage/loading/column-tasks.js';
import type { Loaders } from '../storage/loading/loaders.js';
import { scanVectors } from '../storage/loading/parts.js';

/** A task whose module is loaded on first use. */
function lazy<A extends unknown[], R>(load: () => Promise<(...args: A) => R>): (...args: A) => Promise<Awaited<R>> {
  return async (...args): Promise<Awaited<R>> => await (await load())(...args);
}

const DECODERS = {
  vectors: scanVectors,
  parquet: lazy(async () => (await import('./parquet/scan.js')).scanParquet),
  arrow: lazy(async () => (await import('./arrow/scan.js')).scanArrow),
  text: lazy(async () => (await import('./text/scan.js')).scanText),
};

export const FILE_TASKS = {
  ...columnTasks(DECODERS),
  importParquet: async (): Promise<void> => void (await import('./parquet/scan.js')),
  readArrowFile: lazy(async () => (await import('./arrow/ipc.js')).readArrowFile),
  prepareText: lazy(async () => (await import('./text/layout.js')).prepareText),
  lineAt: lazy(async () => (await import('./text/faults.js')).lineAt),
  surveyByGuess: lazy(async () => (await import('./text/survey.js')).surveyByGuess),
  surveyText: lazy(async () => (await import('./text/survey.js')).surveyText),
};

export type FileLoaders = Loaders<typeof FILE_TASKS>;

export default (call: TaskCall): Promise<TaskOutcome> => perform(FILE_TASKS, call);
