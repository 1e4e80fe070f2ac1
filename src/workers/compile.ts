import { RecentlyUsed } from '../data/recently-used.js';
import type { ColumnArrays, Page } from '../exchange/page.js';
import { type Runtime, runtime } from './helpers.js';
import type { PipelineWork } from './task.js';
import type { TaskContext } from './task-context.js';
import { WarmUp } from './warm-up.js';

interface Pipeline {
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

export interface Instance {
  readonly pipeline: Pipeline;
  readonly warmUp: WarmUp;
}

type Factory = (runtime: Runtime, bindings: readonly unknown[]) => Pipeline;

const MOST_IDLE = 256;
/** Idle pipelines hold on to stored columns, which may have been dropped since. */
const IDLE_LIFETIME_MS = 60_000;

/** By source and embedded values. */
const idle = new RecentlyUsed<string, Instance>(MOST_IDLE);
const expiry = setTimeout(forgetPipelines, IDLE_LIFETIME_MS).unref();
let compilations = 0;

export function forgetPipelines(): void {
  idle.clear();
}

/**
 * V8 embeds a closure's constants only while that closure is the sole instance of its code, and it shares code between
 * equal sources. So each instance gets a source of its own.
 */
function instantiate({ source, bindings }: PipelineWork): Instance {
  const factory = new Function('runtime', 'bindings', `'use strict';\n${source}\n// ${compilations++}`) as Factory;
  return { pipeline: factory(runtime, bindings), warmUp: new WarmUp() };
}

/** Later tasks take over the instance, optimized as it is. */
export async function withPipeline<T>(
  work: PipelineWork,
  task: TaskContext,
  use: (instance: Instance) => Promise<T>,
): Promise<T> {
  const key = work.source + work.embedded;
  const instance = idle.get(key) ?? instantiate(work);
  idle.delete(key);
  try {
    instance.pipeline.start(task, work.bindings);
    return await use(instance);
  } finally {
    instance.pipeline.end();
    idle.set(key, instance);
    expiry.refresh();
  }
}
