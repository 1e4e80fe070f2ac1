import { setImmediate as nextTurn } from 'node:timers/promises';
import { toErrorRecord } from '../errors.js';
import { Arena, BufferPool } from '../exchange/buffer-pool.js';
import { fillPart } from '../exchange/join-index.js';
import { mergeKeySets } from '../exchange/own-index.js';
import { type ColumnArrays, type ColumnLayout, columnOfPage, type Page } from '../exchange/page.js';
import { arrange } from './arrange.js';
import { instantiate, type Pipeline } from './compile.js';
import type { PipelineWork, Reply, Task } from './task.js';
import { TaskContext } from './task-context.js';

/** A task gives way this often, so that concurrent queries share the worker. */
const TIME_SLICE_MS = 10;
const MOST_FREE_BYTES = 128 * 2 ** 20;

const pool = new BufferPool(MOST_FREE_BYTES);
const held = new Map<number, Arena>();

export async function runTask({ id, release, work, cancelled }: Task): Promise<Reply> {
  for (const released of release) {
    held.get(released)?.release();
    held.delete(released);
  }
  const clock = new Clock();
  const isResult = work?.kind === 'pipeline' && work.isResult;
  const lane = work?.kind === 'pipeline' ? work.lane : 0;
  const task = new TaskContext(lane, new Arena(pool), new Arena(isResult ? undefined : pool), cancelled);
  try {
    let outputs: unknown[] = [];
    if (work?.kind === 'pipeline') outputs = await runPipeline(work, task, clock);
    if (work?.kind === 'index')
      outputs = work.parts.map(({ part, pages, start }) => fillPart(work.index, part, pages, start));
    if (work?.kind === 'merge') outputs = [mergeKeySets(work.index, work.bitmaps)];
    if (!isResult && task.output.bytes > 0) held.set(id, task.output);
    const { startedAt, busyMs } = clock;
    return { outputs, startedAt, busyMs, scratchBytes: task.working.peakBytes, heldBytes: task.output.bytes };
  } catch (error) {
    task.output.release();
    return { error: toErrorRecord(error) };
  } finally {
    task.working.release();
  }
}

async function runPipeline(work: PipelineWork, task: TaskContext, clock: Clock): Promise<unknown[]> {
  const pipeline = instantiate(work, task);
  for (const [portion, pieces] of work.portions.entries()) {
    pipeline.open(portion);
    const arena = task.working.child();
    for (const { from, to, columns, order } of inputsOf(work, pieces, arena)) {
      for (let at = from; at < to && !task.satisfied; ) {
        at = readSlice(pipeline, task, clock, work.morselRows, { from: at, to, columns, order });
        if (clock.isSliceOver()) await clock.giveWay();
      }
      if (task.satisfied) break;
    }
    pipeline.close();
    arena.release();
  }
  return pipeline.finish();
}

interface Input {
  readonly from: number;
  readonly to: number;
  readonly columns?: readonly ColumnArrays[];
  readonly order?: Int32Array;
}

function* inputsOf(work: PipelineWork, pieces: PipelineWork['portions'][number], arena: Arena): Generator<Input> {
  const { arrangement, layouts } = work;
  if (arrangement) {
    if (pieces.length === 0) return;
    const { columns, order } = arrange(pieces as Page[], layouts, arrangement, arena);
    yield { from: 0, to: order.length, columns, order };
    return;
  }
  for (const piece of pieces) yield 'from' in piece ? piece : pageInput(piece, layouts);
}

function pageInput({ rows, vectors }: Page, layouts: readonly ColumnLayout[]): Input {
  return { from: 0, to: rows, columns: layouts.map((layout, at) => columnOfPage(vectors[at], rows, layout)) };
}

/** Reads morsels until the input or the time slice ends, and returns the next row. */
function readSlice(pipeline: Pipeline, task: TaskContext, clock: Clock, morselRows: number, input: Input): number {
  let at = input.from;
  do {
    task.checkCancelled();
    const end = Math.min(input.to, at + morselRows);
    pipeline.run(at, end, input.columns, input.order);
    at = end;
  } while (at < input.to && !task.satisfied && !clock.isSliceOver());
  return at;
}

/** Times a task, less the time that it gives to others. */
class Clock {
  private sliceStart = performance.now();
  private earlierSlicesMs = 0;
  readonly startedAt = performance.timeOrigin + this.sliceStart;

  get busyMs(): number {
    return this.earlierSlicesMs + performance.now() - this.sliceStart;
  }

  isSliceOver(): boolean {
    return performance.now() - this.sliceStart > TIME_SLICE_MS;
  }

  async giveWay(): Promise<void> {
    this.earlierSlicesMs = this.busyMs;
    await nextTurn();
    this.sliceStart = performance.now();
  }
}
