import type { Arc, Metrics, OperatorMetrics, WorkerMetrics } from '../data/metrics.js';
import { noTraffic } from '../data/metrics.js';
import { COORDINATOR } from '../exchange/relation.js';
import type { Broadcast } from '../exchange/stream.js';
import type { Fork, Plan } from '../plan/nodes.js';
import { childrenOf, nodesOf } from '../plan/traverse.js';
import { describe, isOperator } from '../planner/explain/describe.js';
import type { Report } from '../workers/task.js';

/** A timeline longer than this, as of a deep recursion, shows nothing more. */
const MOST_SPANS = 2000;

/** The inputs of an operator. A GBA takes the branches of a union directly. */
function inputsOf(plan: Plan): Plan[] {
  return childrenOf(plan.kind === 'aggregate' && plan.input.kind === 'union' ? plan.input : plan);
}

/** Where the rows of a plan come from. Filters, projections and forks are part of the operator below them. */
export interface Origin {
  readonly operator: OperatorMetrics;
  readonly stream: Arc['stream'];
  /** The rows are read back from a shared result, so the operator's own count already has them. */
  readonly isReread: boolean;
}

/** Counts what one query does. */
export class Recorder {
  readonly exchange = noTraffic();
  readonly coordinator = noTraffic();
  readonly workers: WorkerMetrics[];
  peakBytes = 0;
  private spilledBytes = 0;
  onStage: (() => void) | undefined;
  private heldBytes = 0;
  private readonly operators = new Map<Plan, OperatorMetrics>();
  private readonly forks = new Map<number, Fork>();
  private readonly arcs = new Map<string, Arc>();
  private readonly started = new Set<Plan>();

  constructor(
    root: Plan | undefined,
    workerCount: number,
    private readonly startedAt: number,
  ) {
    this.workers = Array.from({ length: workerCount }, () => ({ busyMs: 0, rows: 0, spans: [] }));
    const nodes = root ? nodesOf(root) : [];
    const absorbed = new Set<Plan | undefined>(
      nodes.map((node) => (node.kind === 'aggregate' && node.input.kind === 'union' ? node.input : undefined)),
    );
    for (const node of nodes) {
      if (node.kind === 'fork') this.forks.set(node.id, node);
      if (absorbed.has(node) || !isOperator(node)) continue;
      const { name, detail } = describe(node);
      this.operators.set(node, {
        id: `${name}#${this.operators.size + 1}`,
        detail,
        rows: 0,
        rowsByWorker: this.workers.map(() => 0),
      });
      for (const input of inputsOf(node)) this.arc(input, node);
    }
  }

  operatorOf(plan: Plan): OperatorMetrics | undefined {
    return this.operators.get(plan);
  }

  originOf(plan: Plan): Origin {
    const operator = this.operators.get(plan);
    if (operator) return { operator, stream: 'rows', isReread: false };
    if (plan.kind !== 'diverted') {
      const origin = this.originOf(childrenOf(plan)[0]);
      return plan.kind === 'shared' ? { ...origin, isReread: true } : origin;
    }
    const fork = this.forks.get(plan.id) as Fork;
    return { ...this.originOf(fork), stream: fork.stream };
  }

  arc(input: Plan, consumer: Plan): Arc {
    const { operator, stream } = this.originOf(input);
    const to = (this.operators.get(consumer) as OperatorMetrics).id;
    const key = `${operator.id} ${to} ${stream}`;
    const arc = this.arcs.get(key) ?? { from: operator.id, to, stream, ...noTraffic() };
    this.arcs.set(key, arc);
    return arc;
  }

  /** Notes that an operator has its inputs, for the progress of the query. */
  markStarted(plan: Plan): void {
    if (this.operators.has(plan)) this.started.add(plan);
  }

  get progress(): { done: number; total: number } {
    return { done: this.started.size, total: this.operators.size + 1 };
  }

  deliver(lane: number, parcels: readonly Broadcast[]): void {
    for (const parcel of parcels) {
      if (parcel.lane === lane) continue;
      const traffic = lane === COORDINATOR || parcel.lane === COORDINATOR ? this.coordinator : this.exchange;
      traffic.rows += parcel.rows;
      traffic.bytes += parcel.bytes;
      traffic.messages += 1;
    }
  }

  finishStage(pipeline: string, tasks: readonly { lane: number; rows: number }[], reports: readonly Report[]): void {
    for (const [at, { lane, rows }] of tasks.entries()) {
      if (lane === COORDINATOR) continue;
      const { startedAt, busyMs } = reports[at];
      const worker = this.workers[lane];
      worker.busyMs += busyMs;
      worker.rows += rows;
      if (worker.spans.length < MOST_SPANS)
        worker.spans.push({ pipeline, startMs: startedAt - this.startedAt, busyMs });
      this.coordinator.messages += 2;
    }
    const stageBytes = reports.reduce((sum, report) => sum + report.peakBytes, 0);
    this.spilledBytes += reports.reduce((sum, report) => sum + report.spilledBytes, 0);
    this.peakBytes = Math.max(this.peakBytes, this.heldBytes + stageBytes);
    this.onStage?.();
  }

  hold(bytes: number): void {
    this.heldBytes += bytes;
    this.peakBytes = Math.max(this.peakBytes, this.heldBytes);
  }

  counters(): Omit<Metrics, 'wallMs' | 'planMs' | 'cpuMs' | 'rules'> {
    const { exchange, coordinator, workers, peakBytes, spilledBytes } = this;
    const [arcs, operators] = [[...this.arcs.values()], [...this.operators.values()]];
    return { peakBytes, spilledBytes, exchange, coordinator, arcs, operators, workers };
  }
}
