import type { ColumnArrays, Page } from '../exchange/page.js';
import { type Runtime, runtime } from './runtime.js';
import type { PipelineWork } from './task.js';
import type { TaskContext } from './task-context.js';

export interface Pipeline {
  open(companions?: readonly Page[]): void;
  /** Reads rows `from` to `to`: of the stored table, of `columns`, or of `columns` in the given order. */
  run(from: number, to: number, columns?: readonly ColumnArrays[], order?: Int32Array): void;
  close(): void;
  finish(): unknown[];
}

type Factory = (runtime: Runtime, task: TaskContext, bindings: readonly unknown[]) => Pipeline;

const MOST_FACTORIES = 512;
const factories = new Map<string, Factory>();
let specializations = 0;

function evaluate(source: string): Factory {
  return new Function('runtime', 'task', 'bindings', `'use strict';\n${source}`) as Factory;
}

/**
 * V8 embeds a closure's constants only while that closure is the sole instance of its code, and it shares code between
 * equal sources. So a long run gets a source of its own, and a short run reuses code that is already warm.
 */
export function instantiate({ source, bindings, specialize }: PipelineWork, task: TaskContext): Pipeline {
  if (specialize) return evaluate(`${source}\n// ${specializations++}`)(runtime, task, bindings);
  const factory = factories.get(source) ?? evaluate(source);
  factories.delete(source);
  factories.set(source, factory);
  if (factories.size > MOST_FACTORIES) factories.delete(factories.keys().next().value as string);
  return factory(runtime, task, bindings);
}
