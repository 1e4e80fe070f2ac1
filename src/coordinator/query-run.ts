/** One call of `query`, `stream` or `explain`: plans each query that it holds, runs it, and keeps the metrics. */

import { abortError, unlessAborted } from '../abort.js';
import { asQueryError } from '../errors.js';
import { type Explanation, planText } from '../explain/text.js';
import type { Metrics } from '../metrics.js';
import type { Planned } from '../optimizer/plan-cache.js';
import { forgetEstimates, planOnce, prunedPlanOf } from '../optimizer/plan-cache.js';
import { Notes } from '../optimizer/planning.js';
import type { QueryOptions } from '../options.js';
import { distinctExprs } from '../plan/expr.js';
import type { Query } from '../plan/nodes.js';
import type { PlanOptions } from '../plan/techniques.js';
import { nodesOf } from '../plan/traverse.js';
import type { Batch } from '../storage/vector.js';
import type { Attempt } from './attempts.js';
import { FIRST_ATTEMPT, mayFailNeedlessly, nextAttempt } from './attempts.js';
import { codeColumns } from './column-coder.js';
import { ColumnLoader } from './column-loader.js';
import { CpuMeter } from './cpu-meter.js';
import { slicesOf } from './divide.js';
import { collect } from './exchange.js';
import { Execution } from './execution.js';
import type { Machine } from './machine.js';
import { Recorder } from './recorder.js';
import { batchesOf, pickColumns } from './relation.js';
import { Scheduler } from './scheduler.js';
import { demandOf } from './stream.js';
import { takeTurn } from './turns.js';

/** A streamed result is made this many pages at a time for each worker. */
const PAGES_A_SLICE = 4;

const MOST_CODING_ROUNDS = 3;

interface Prepared extends Omit<Planned, 'notes'> {
  readonly loader: ColumnLoader;
  readonly thrift: number;
}

export class QueryRun {
  private readonly startedAt = performance.timeOrigin + performance.now();
  private readonly cpu = new CpuMeter();
  private planMs = 0;
  private notes = new Notes();
  private recorder: Recorder;
  private loader: ColumnLoader | undefined;
  private latest: Prepared | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly options: QueryOptions,
    private readonly signal: AbortSignal,
  ) {
    this.recorder = new Recorder(undefined, machine.workers.size, this.startedAt);
  }

  async all(query: Query): Promise<Batch[]> {
    const batches: Batch[] = [];
    for await (const batch of this.batches(query, false)) batches.push(batch);
    return batches;
  }

  async *batches(query: Query, mayBeSliced: boolean): AsyncGenerator<Batch> {
    let hasDelivered = false;
    for (let attempt = FIRST_ATTEMPT; ; ) {
      try {
        const prepared = await this.prepare(query, attempt);
        const inSlices = mayBeSliced && !mayFailNeedlessly(attempt, query.plan, prepared.plan);
        for await (const batch of this.execute(prepared, inSlices)) {
          hasDelivered = true;
          yield batch;
        }
        return;
      } catch (thrown) {
        this.checkSignal();
        const error = asQueryError(thrown);
        const next = hasDelivered ? undefined : nextAttempt(attempt, error, query.plan);
        if (!next) throw error;
        attempt = next;
      }
    }
  }

  /** Plans again after columns have been coded, since their codes change what is cheap and what is proved. */
  async prepare(query: Query, attempt = FIRST_ATTEMPT): Promise<Prepared> {
    for (let round = 0; ; round++) {
      const prepared = await this.plan(query, attempt);
      if (prepared.wanted.length === 0 || round === MOST_CODING_ROUNDS || !(await this.code(prepared.wanted)))
        return prepared;
    }
  }

  /** Like loading, this serves later queries too, so it is in none of the counters. */
  private code(wanted: Prepared['wanted']): Promise<boolean> {
    const { machine, signal } = this;
    const coding = machine.afterOtherCoding(async () => {
      const scheduler = new Scheduler(
        machine,
        new Recorder(undefined, machine.workers.size, this.startedAt),
        signal,
        0,
      );
      try {
        return await codeColumns(scheduler, wanted);
      } finally {
        forgetEstimates();
        await scheduler.end();
      }
    });
    return unlessAborted(coding, signal);
  }

  private async plan(query: Query, attempt: Attempt): Promise<Prepared> {
    this.checkSignal();
    const bound = prunedPlanOf(query);
    this.planMs ||= this.elapsedMs();
    this.loader?.release();
    const loader = new ColumnLoader(this.machine, this.signal);
    this.loader = loader;
    // The workers start while the columns load.
    const rows = nodesOf(bound).reduce((sum, node) => sum + (node.kind === 'scan' ? node.table.rowCount : 0), 0);
    this.machine.workers.start(Math.floor(rows / this.machine.tuning.rowsPerWorker));
    await loader.loadFor(bound);
    await takeTurn();
    const planningFrom = performance.now();
    const thrift = Math.max(attempt.thrift, loader.hasSlicedTables ? 1 : 0);
    const options: PlanOptions = attempt.careful ? { disable: ['dynamic-filter'] } : this.options;
    const conditions = { careful: attempt.careful, thrifty: thrift > 0, taskRows: this.machine.tuning.rowsPerWorker };
    const { planning, plan, notes, outputs, wanted } = planOnce(query, loader.stored, options, conditions);
    this.notes = new Notes();
    this.notes.adopt(notes);
    this.recorder = new Recorder(plan, this.machine.workers.size, this.startedAt);
    this.planMs += performance.now() - planningFrom;
    this.latest = { planning, plan, outputs, wanted, loader, thrift };
    return this.latest;
  }

  /** Ends the measurement. */
  metrics(): Metrics {
    const counters = this.recorder.counters();
    const busyMs = counters.workers.reduce((sum, worker) => sum + worker.busyMs, this.planMs);
    return {
      wallMs: this.elapsedMs(),
      planMs: this.planMs,
      cpuMs: this.cpu.stop() ?? busyMs,
      rules: [...this.notes.rules],
      ...counters,
    };
  }

  explanation(hasRun: boolean): Omit<Explanation, 'metrics'> {
    const { plan, planning } = this.latest as Prepared;
    return {
      plan: planText(plan, planning.estimator, this.recorder, hasRun),
      blocks: this.notes.blocks,
      rules: [...this.notes.rules],
    };
  }

  end(): void {
    this.cpu.stop();
    this.loader?.release();
  }

  checkSignal(): void {
    if (this.signal.aborted) throw abortError(this.signal);
  }

  private elapsedMs(): number {
    return performance.timeOrigin + performance.now() - this.startedAt;
  }

  private async *execute(
    { planning, plan, outputs, loader, thrift }: Prepared,
    inSlices: boolean,
  ): AsyncGenerator<Batch> {
    const { machine, recorder, signal } = this;
    const { onProgress } = this.options;
    const scheduler = new Scheduler(machine, recorder, signal, thrift);
    const execution = new Execution(plan, scheduler, recorder, loader, planning.estimator, planning.options);
    recorder.onStage = onProgress && (() => onProgress(recorder.progress));
    try {
      const columns = distinctExprs(outputs);
      const positions = outputs.map(({ id }) => columns.findIndex((column) => column.id === id));
      const stream = await execution.input(plan, demandOf(columns));
      const sliceRows =
        (PAGES_A_SLICE * machine.tuning.pageRows * machine.workers.size) / Math.max(1, stream.weight / PAGES_A_SLICE);
      const sources = inSlices ? slicesOf(stream.source, Math.ceil(sliceRows), machine.workers.size) : [stream.source];
      for (const source of sources) {
        const relation = await collect(scheduler, { ...stream, source, leases: [] }, columns, { isResult: true });
        this.checkSignal();
        yield* batchesOf(pickColumns(relation, positions));
      }
      for (const rule of execution.rules) this.notes.rules.add(rule);
      onProgress?.({ done: recorder.progress.total, total: recorder.progress.total });
    } finally {
      const ended = scheduler.end();
      // The next attempt needs the memory, but a caller who has cancelled should not have to wait.
      if (!signal.aborted) await ended;
    }
  }
}
