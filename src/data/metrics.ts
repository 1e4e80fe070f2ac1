export interface Traffic {
  rows: number;
  bytes: number;
  messages: number;
}

/** What one operator handed to another, whether or not it left the thread. */
export interface Arc extends Traffic {
  /** The `id`s of two of `operators`. */
  from: string;
  to: string;
  stream: 'rows' | 'anti-join' | 'failed' | 'bypass';
}

export interface OperatorMetrics {
  /** Unique in the query, such as `OuterJoin#3`. */
  id: string;
  /** What it works on: its table, keys or predicate. */
  detail: string;
  /** The rows that it produced, in all and on each worker. */
  rows: number;
  rowsByWorker: number[];
}

/** One worker's run of one pipeline. Times count from the start of the query. */
export interface Span {
  /** The operators fused in the pipeline, from source to sink. */
  pipeline: string;
  startMs: number;
  busyMs: number;
}

export interface WorkerMetrics {
  busyMs: number;
  /** The rows that its pipelines read. */
  rows: number;
  spans: Span[];
}

export interface Metrics {
  wallMs: number;
  planMs: number;
  cpuMs: number;
  peakBytes: number;
  spilledBytes: number;
  /** The techniques that shaped this plan. */
  rules: string[];
  /** What passed from one worker to another. */
  exchange: Traffic;
  /** What passed between workers and the coordinator, the final result aside. */
  coordinator: Traffic;
  arcs: Arc[];
  operators: OperatorMetrics[];
  workers: WorkerMetrics[];
}

export const noTraffic = (): Traffic => ({ rows: 0, bytes: 0, messages: 0 });
