import { setImmediate as nextTurn } from 'node:timers/promises';
import { workerData } from 'piscina';
import { toErrorRecord } from '../data/errors.js';
import { collectSharedGarbage, noteSharedGarbage } from '../data/shared-garbage.js';
import { arrange } from '../exchange/arrange.js';
import { Arena, BufferPool, MemoryBudget } from '../exchange/buffer-pool.js';
import { fillPart } from '../exchange/join-index.js';
import { mergeKeySets } from '../exchange/own-index.js';
import { type ColumnArrays, type ColumnLayout, columnOfPage, type Page } from '../exchange/page.js';
import { loadPage } from '../exchange/spill.js';
import type { Portion } from '../exchange/stream.js';
import { buildDictionary } from './build-dictionary.js';
import { forgetPipelines, type Instance, withPipeline } from './compile.js';
import type { PipelineWork, Reply, Task, Work } from './task.js';
import { TaskContext } from './task-context.js';

/** A task gives way this often, so that concurrent queries share the worker. */
const TIME_SLICE_MS = 10;

let droppedHere = 0;
const pool = new BufferPool(workerData?.mostFreeBytes ?? 0, (bytes) => {
  droppedHere += bytes;
});
const held = new Map<number, Arena>();

export async function runTask({ id, release, work, cancelled, spill, hashBits = 32, ...memory }: Task): Promise<Reply> {
  for (const released of release) {
    held.get(released)?.release();
    held.delete(released);
  }
  if (memory.hasEvicted) forgetPipelines();
  if (work) noteSharedGarbage(memory.droppedBytes ?? 0);
  else if (memory.droppedBytes || droppedHere) await collectSharedGarbage();
  const clock = new Clock();
  const { isResult = false, lane = 0 } = work?.kind === 'pipeline' ? work : {};
  const budget = new MemoryBudget(memory.budget ?? Infinity);
  const spilledBefore = spill?.end ?? 0;
  const task = new TaskContext(
    lane,
    new Arena(pool, budget),
    isResult ? new Arena() : new Arena(pool, budget),
    cancelled,
    spill,
    hashBits,
  );
  try {
    const outputs = work ? await perform(work, task, clock) : [];
    const heldBytes = isResult ? 0 : task.output.bytes;
    if (heldBytes > 0) held.set(id, task.output);
    const { startedAt, busyMs } = clock;
    const droppedBytes = droppedHere;
    droppedHere = 0;
    return {
      outputs,
      startedAt,
      busyMs,
      peakBytes: budget.peak,
      heldBytes,
      spilledBytes: (spill?.end ?? 0) - spilledBefore,
      droppedBytes,
    };
  } catch (error) {
    task.output.release();
    return { error: toErrorRecord(error) };
  } finally {
    task.working.release();
  }
}

function perform(work: Work, task: TaskContext, clock: Clock): unknown[] | Promise<unknown[]> {
  switch (work.kind) {
    case 'pipeline':
      return withPipeline(work, task, (instance) => runPipeline(instance, work, task, clock));
    case 'index':
      return work.parts.map(({ part, pages, start }) => fillPart(work.index, part, pages, start));
    case 'merge':
      return [mergeKeySets(work.index, work.bitmaps)];
    case 'dictionary':
      return inSlices(buildDictionary(work, task), task, clock);
  }
}

async function inSlices(steps: Generator<void, unknown>, task: TaskContext, clock: Clock): Promise<unknown[]> {
  for (;;) {
    task.checkCancelled();
    const { done, value } = steps.next();
    if (done) return [value];
    if (clock.isSliceOver()) await clock.giveWay();
  }
}

async function runPipeline(
  instance: Instance,
  work: PipelineWork,
  task: TaskContext,
  clock: Clock,
): Promise<unknown[]> {
  const { pipeline } = instance;
  const arena = task.working.child();
  try {
    for (const { pieces, companions } of work.portions) {
      pipeline.open(companions?.map((page) => loadPage(page, arena)));
      arena.release();
      for (const { from, to, columns, order } of inputsOf(work, pieces, arena)) {
        for (let at = from; at < to && !task.satisfied; ) {
          at = readSlice(instance, task, clock, work.morselRows, { from: at, to, columns, order });
          if (clock.isSliceOver()) await clock.giveWay();
        }
        arena.release();
        if (task.satisfied) break;
      }
      pipeline.close();
    }
    return pipeline.finish();
  } finally {
    arena.release();
  }
}

interface Input {
  readonly from: number;
  readonly to: number;
  readonly columns?: readonly ColumnArrays[];
  readonly order?: Int32Array;
}

function* inputsOf(work: PipelineWork, pieces: Portion['pieces'], arena: Arena): Generator<Input> {
  const { arrangement, layouts } = work;
  if (arrangement) {
    if (pieces.length === 0) return;
    const { columns, order } = arrange(pieces as Page[], layouts, arrangement, arena);
    yield { from: 0, to: order.length, columns, order };
    return;
  }
  for (const piece of pieces) yield 'from' in piece ? piece : pageInput(loadPage(piece, arena), layouts);
}

function pageInput({ rows, vectors }: Page, layouts: readonly ColumnLayout[]): Input {
  return { from: 0, to: rows, columns: layouts.map((layout, at) => columnOfPage(vectors[at], rows, layout)) };
}

/** Reads morsels until the input or the time slice ends, and returns the next row. */
function readSlice(
  { pipeline, warmUp }: Instance,
  task: TaskContext,
  clock: Clock,
  morselRows: number,
  input: Input,
): number {
  let at = input.from;
  let now = performance.now();
  do {
    task.checkCancelled();
    const end = Math.min(input.to, at + (warmUp.isOver ? morselRows : Math.min(morselRows, warmUp.rows)));
    pipeline.run(at, end, input.columns, input.order);
    const before = now;
    now = performance.now();
    if (!warmUp.isOver) warmUp.record(end - at, now - before);
    at = end;
  } while (at < input.to && !task.satisfied && !clock.isSliceOver(now));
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

  isSliceOver(now = performance.now()): boolean {
    return now - this.sliceStart > TIME_SLICE_MS;
  }

  async giveWay(): Promise<void> {
    this.earlierSlicesMs = this.busyMs;
    await nextTurn();
    this.sliceStart = performance.now();
  }
}
