/** One call of `query`, `stream` or `explain`: plans each query that it holds, runs it, and keeps the metrics. */
import { asQueryError, QueryError } from '../errors.js';
import { type Explanation, planText } from '../explain/text.js';
import type { Metrics } from '../metrics.js';
import { optimize } from '../optimizer/optimize.js';
import { Notes, Planning } from '../optimizer/planning.js';
import { prune } from '../optimizer/prune.js';
import { StoredColumns } from '../optimizer/stored-columns.js';
import type { QueryOptions } from '../options.js';
import { type Column, distinctExprs } from '../plan/expr.js';
import type { Plan, Query } from '../plan/nodes.js';
import { nodesOf } from '../plan/traverse.js';
import type { Batch } from '../storage/vector.js';
import { CpuMeter } from './cpu-meter.js';
import { slicesOf } from './divide.js';
import { collect } from './exchange.js';
import { Execution } from './execution.js';
import type { Machine } from './machine.js';
import { Recorder } from './recorder.js';
import { batchesOf, pickColumns } from './relation.js';
import { Scheduler } from './scheduler.js';
import { demandOf } from './stream.js';

/** A streamed result is made this many pages at a time for each worker. */
const PAGES_A_SLICE = 4;
const WORKER_LOST = '58000';

interface Prepared {
  readonly planning: Planning;
  readonly plan: Plan;
  readonly outputs: readonly Column[];
}

export class QueryRun {
  private readonly startedAt = performance.timeOrigin + performance.now();
  private readonly cpu = new CpuMeter();
  private planMs = 0;
  private notes = new Notes();
  private recorder: Recorder;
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

  /**
   * The usual plan may evaluate a subquery for rows that never reach it. So an error in the data is reported only if a
   * careful plan raises it too. That needs a fresh start, which is why a nested query is not delivered in slices.
   */
  async *batches(query: Query, mayBeSliced: boolean): AsyncGenerator<Batch> {
    const kinds = new Set(nodesOf(query.plan).map(({ kind }) => kind));
    let [careful, hasLostWorker, hasDelivered] = [false, false, false];
    for (;;) {
      try {
        for await (const batch of this.execute(
          await this.prepare(query, careful),
          mayBeSliced && !kinds.has('apply'),
        )) {
          hasDelivered = true;
          yield batch;
        }
        return;
      } catch (thrown) {
        this.checkSignal();
        const error = asQueryError(thrown);
        const mayBeUnreached = /^2[12]/.test(error.code) && (kinds.has('apply') || kinds.has('join'));
        if (hasDelivered) throw error;
        if (mayBeUnreached && !careful) careful = true;
        else if (error.code === WORKER_LOST && !hasLostWorker) hasLostWorker = true;
        else throw error;
      }
    }
  }

  async prepare(query: Query, careful = false): Promise<Prepared> {
    this.checkSignal();
    const outputs = query.outputs.map(({ column }) => column);
    const bound = prune(query.plan, outputs);
    this.planMs ||= this.elapsedMs();
    const stored = await StoredColumns.load(bound, this.signal);
    const planningFrom = performance.now();
    const planning = new Planning(stored, careful ? { disable: ['dynamic-filter'] } : this.options, careful);
    const { plan, notes } = optimize(planning, bound, outputs);
    this.notes = notes;
    this.recorder = new Recorder(plan, this.machine.workers.size, this.startedAt);
    this.planMs += performance.now() - planningFrom;
    this.latest = { planning, plan, outputs };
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
  }

  checkSignal(): void {
    const { aborted, reason } = this.signal;
    if (aborted)
      throw reason instanceof QueryError ? reason : new QueryError('57014', 'query was cancelled', { cause: reason });
  }

  private elapsedMs(): number {
    return performance.timeOrigin + performance.now() - this.startedAt;
  }

  private async *execute({ planning, plan, outputs }: Prepared, inSlices: boolean): AsyncGenerator<Batch> {
    const { machine, recorder, signal } = this;
    const { onProgress } = this.options;
    const scheduler = new Scheduler(machine, recorder, signal);
    const execution = new Execution(plan, scheduler, recorder, planning.estimator, planning.options);
    recorder.onStage = onProgress && (() => onProgress(recorder.progress));
    try {
      const columns = distinctExprs(outputs);
      const positions = outputs.map(({ id }) => columns.findIndex((column) => column.id === id));
      const stream = await execution.input(plan, demandOf(columns));
      const sliceRows =
        (PAGES_A_SLICE * machine.tuning.pageRows * machine.workers.size) / Math.max(1, stream.weight / PAGES_A_SLICE);
      for (const source of inSlices ? slicesOf(stream.source, Math.ceil(sliceRows)) : [stream.source]) {
        const relation = await collect(scheduler, { ...stream, source, leases: [] }, columns, { isResult: true });
        this.checkSignal();
        yield* batchesOf(pickColumns(relation, positions));
      }
      for (const rule of execution.rules) this.notes.rules.add(rule);
      onProgress?.({ done: recorder.progress.total, total: recorder.progress.total });
    } finally {
      scheduler.end();
    }
  }
}
