/** Plans each query of a run, executes it, and keeps the metrics. */

import type { Run } from '../backend/backend.js';
import { allBatches } from '../backend/backend.js';
import type { ExplainOptions, QueryOptions } from '../backend/options.js';
import { checkSignal, unlessAborted } from '../data/cancellation.js';
import { asQueryError } from '../data/errors.js';
import type { Metrics } from '../data/metrics.js';
import type { Batch } from '../data/vector.js';
import { slicesOf } from '../exchange/divide.js';
import { batchesOf, pickColumns } from '../exchange/relation.js';
import { collect } from '../exchange/write-rows.js';
import { demandOf } from '../operators/demand.js';
import { distinctExprs } from '../plan/expr.js';
import type { Query } from '../plan/nodes.js';
import type { PlanOptions } from '../plan/techniques.js';
import { nodesOf } from '../plan/traverse.js';
import { explanationText, planText } from '../planner/explain/text.js';
import { Notes } from '../planner/optimizer/planning.js';
import type { Planned } from '../planner/passes/plan-cache.js';
import { planOnce, prunedPlanOf } from '../planner/passes/plan-cache.js';
import type { Attempt } from './attempts.js';
import { FIRST_ATTEMPT, mayFailNeedlessly, nextAttempt } from './attempts.js';
import { codeColumns } from './column-coder.js';
import { ColumnLoader } from './column-loader.js';
import { CpuMeter } from './cpu-meter.js';
import { PlanExecution } from './plan-execution.js';
import { Recorder } from './recorder.js';
import type { Resources } from './resources.js';
import { StageScheduler } from './scheduler.js';
import { takeTurn } from './turns.js';

/** A streamed result is made this many pages at a time for each worker. */
const PAGES_A_SLICE = 4;

const MOST_CODING_ROUNDS = 3;

interface Prepared extends Omit<Planned, 'notes'> {
  readonly loader: ColumnLoader;
  readonly spillLevel: number;
}

export class QueryRun implements Run {
  private readonly startedAt = performance.timeOrigin + performance.now();
  private readonly cpu = new CpuMeter();
  private planMs = 0;
  private notes = new Notes();
  private recorder: Recorder;
  private loader: ColumnLoader | undefined;
  private latest: Prepared | undefined;

  constructor(
    private readonly resources: Resources,
    private readonly options: QueryOptions,
    private readonly signal: AbortSignal,
  ) {
    this.recorder = new Recorder(undefined, resources.workers.size, this.startedAt);
  }

  async *batches(query: Query, mayBeSliced: boolean): AsyncGenerator<Batch, void> {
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
        checkSignal(this.signal);
        const error = asQueryError(thrown);
        const next = hasDelivered ? undefined : nextAttempt(attempt, error, query.plan);
        if (!next) throw error;
        attempt = next;
      }
    }
  }

  /** Plans again after columns have been coded, since their codes change what is cheap and what is proved. */
  private async prepare(query: Query, attempt = FIRST_ATTEMPT): Promise<Prepared> {
    for (let round = 0; ; round++) {
      const prepared = await this.plan(query, attempt);
      if (prepared.wanted.length === 0 || round === MOST_CODING_ROUNDS || !(await this.code(prepared.wanted)))
        return prepared;
    }
  }

  /** Like loading, this serves later queries too, so it is in none of the counters. */
  private code(wanted: Prepared['wanted']): Promise<boolean> {
    const { resources, signal } = this;
    const coding = resources.afterOtherCoding(async () => {
      const scheduler = new StageScheduler(
        resources,
        new Recorder(undefined, resources.workers.size, this.startedAt),
        signal,
        0,
      );
      try {
        return await codeColumns(scheduler, wanted);
      } finally {
        await scheduler.end();
      }
    });
    return unlessAborted(coding, signal);
  }

  private async plan(query: Query, attempt: Attempt): Promise<Prepared> {
    checkSignal(this.signal);
    const bound = prunedPlanOf(query);
    this.planMs ||= this.elapsedMs();
    this.loader?.release();
    const loader = new ColumnLoader(this.resources, this.signal);
    this.loader = loader;
    // The workers start while the columns load.
    const rows = nodesOf(bound).reduce((sum, node) => sum + (node.kind === 'scan' ? node.table.rowCount : 0), 0);
    this.resources.workers.start(Math.floor(rows / this.resources.tuning.rowsPerWorker));
    await loader.loadFor(bound);
    await takeTurn();
    const planningFrom = performance.now();
    const spillLevel = Math.max(attempt.spillLevel, loader.hasSlicedTables ? 1 : 0);
    const options: PlanOptions = attempt.conservative ? { disable: ['dynamic-filter'] } : this.options;
    const conditions = {
      conservative: attempt.conservative,
      isSpilling: spillLevel > 0,
      taskRows: this.resources.tuning.rowsPerWorker,
    };
    const { planning, plan, notes, outputs, wanted } = planOnce(query, loader.stored, options, conditions);
    this.notes = new Notes();
    this.notes.adopt(notes);
    this.recorder = new Recorder(plan, this.resources.workers.size, this.startedAt);
    this.planMs += performance.now() - planningFrom;
    this.latest = { planning, plan, outputs, wanted, loader, spillLevel };
    return this.latest;
  }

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

  async explain(query: Query, sql: string, { analyze = false, format = 'text' }: ExplainOptions): Promise<string> {
    await (analyze ? allBatches(this, query) : this.prepare(query));
    const metrics = this.metrics();
    const { plan: root, planning } = this.latest as Prepared;
    const plan = planText(root, planning.estimator, this.recorder, analyze);
    const explanation = {
      plan,
      blocks: this.notes.blocks,
      rules: metrics.rules,
      metrics: analyze ? metrics : undefined,
    };
    if (format === 'text') return explanationText(explanation);
    if (format === 'json') return JSON.stringify(explanation, null, 2);
    const { renderHtml } = await import('../planner/explain/html.js');
    return renderHtml({ sql, variants: [{ label: analyze ? 'Measured' : 'Planned', plan, metrics }] });
  }

  end(): void {
    this.cpu.stop();
    this.loader?.release();
  }

  private elapsedMs(): number {
    return performance.timeOrigin + performance.now() - this.startedAt;
  }

  private async *execute(
    { planning, plan, outputs, loader, spillLevel }: Prepared,
    inSlices: boolean,
  ): AsyncGenerator<Batch> {
    const { resources, recorder, signal } = this;
    const { onProgress } = this.options;
    const scheduler = new StageScheduler(resources, recorder, signal, spillLevel);
    const execution = new PlanExecution(plan, scheduler, recorder, loader, planning.estimator, planning.options);
    recorder.onStage = onProgress && (() => onProgress(recorder.progress));
    try {
      const columns = distinctExprs(outputs);
      const positions = outputs.map(({ id }) => columns.findIndex((column) => column.id === id));
      const stream = await execution.input(plan, demandOf(columns));
      const sliceRows =
        (PAGES_A_SLICE * resources.tuning.pageRows * resources.workers.size) /
        Math.max(1, stream.weight / PAGES_A_SLICE);
      const sources = inSlices
        ? slicesOf(stream.source, Math.ceil(sliceRows), resources.workers.size)
        : [stream.source];
      for (const source of sources) {
        const relation = await collect(scheduler, { ...stream, source, leases: [] }, columns, { isResult: true });
        checkSignal(this.signal);
        yield* batchesOf(pickColumns(relation, positions));
      }
      for (const rule of execution.state.rules) this.notes.rules.add(rule);
      onProgress?.({ done: recorder.progress.total, total: recorder.progress.total });
    } finally {
      const ended = scheduler.end();
      // The next attempt needs the memory, but a caller who has cancelled should not have to wait.
      if (!signal.aborted) await ended;
    }
  }
}
