import type { ColumnArrays, Page } from '../exchange/page.js';
import { type Runtime, runtime } from './runtime.js';
import type { PipelineWork } from './task.js';
import type { TaskContext } from './task-context.js';

export interface Pipeline {
  /** Sets up the state of one task. */
  start(task: TaskContext, bindings: readonly unknown[]): void;
  open(companions?: readonly Page[]): void;
  /** Reads rows `from` to `to`: of the stored table, of `columns`, or of `columns` in the given order. */
  run(from: number, to: number, columns?: readonly ColumnArrays[], order?: Int32Array): void;
  close(): void;
  finish(): unknown[];
  /** Lets go of the task's state. */
  end(): void;
}

type Factory = (runtime: Runtime, bindings: readonly unknown[]) => Pipeline;

const MOST_IDLE = 256;
/** Idle pipelines hold on to stored columns, which may have been dropped since. */
const IDLE_LIFETIME_MS = 60_000;

/** By source and embedded values, least recently used first. */
const idle = new Map<string, Pipeline>();
const expiry = setTimeout(forgetPipelines, IDLE_LIFETIME_MS).unref();
let compilations = 0;

export function forgetPipelines(): void {
  idle.clear();
}

/**
 * V8 embeds a closure's constants only while that closure is the sole instance of its code, and it shares code between
 * equal sources. So each instance gets a source of its own, and later tasks take over the instance, optimized as it is.
 */
export async function withPipeline<T>(
  work: PipelineWork,
  task: TaskContext,
  use: (pipeline: Pipeline) => Promise<T>,
): Promise<T> {
  const { source, embedded, bindings } = work;
  const key = source + embedded;
  const pipeline =
    idle.get(key) ??
    (new Function('runtime', 'bindings', `'use strict';\n${source}\n// ${compilations++}`) as Factory)(
      runtime,
      bindings,
    );
  idle.delete(key);
  try {
    pipeline.start(task, bindings);
    return await use(pipeline);
  } finally {
    pipeline.end();
    idle.set(key, pipeline);
    if (idle.size > MOST_IDLE) idle.delete(idle.keys().next().value as string);
    expiry.refresh();
  }
}
