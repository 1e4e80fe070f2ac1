import { EntryTables } from '../codegen/entry-tables.js';
import { EMPTY_ROW, type Row } from '../codegen/operand.js';
import { Program } from '../codegen/program.js';
import { unlessAborted } from '../data/cancellation.js';
import type { Tuning } from '../data/tuning.js';
import { sharedArray } from '../data/vector.js';
import { Arena, MemoryBudget } from '../exchange/buffer-pool.js';
import { divide } from '../exchange/divide.js';
import { COORDINATOR, type Lease, type PlacedPage } from '../exchange/relation.js';
import type { Stream } from '../exchange/stream.js';
import { MORSEL_ROWS } from '../exchange/stream.js';
import type { StageOptions } from '../exchange/write-rows.js';
import type { Assignment, Scheduler } from '../operators/execution.js';
import type { Dispatched } from '../workers/pool.js';
import type { PipelineWork, Report, Work } from '../workers/task.js';
import { runOnCoordinator } from './local-task.js';
import type { Recorder } from './recorder.js';
import type { Resources } from './resources.js';
import { SpillFiles } from './spill-files.js';
import { rowsThatFit } from './spill-levels.js';
import { takeTurn } from './turns.js';

const PAGES_THAT_FIT = 8;
/** Workers learn of freed pages with their next task. After a query this large they are told at once. */
const RECLAIMED_FROM_BYTES = 128 * 2 ** 20;

/** Runs the stages of one query, and owns its memory until the last task has ended. */
export class StageScheduler implements Scheduler {
  readonly tables = new EntryTables();
  private readonly cancelled = sharedArray(Int32Array, 1);
  private readonly firstWorker: number;
  private readonly leases = new Set<Lease>();
  private readonly files = new SpillFiles();
  private readonly running = new Set<Promise<unknown>>();

  constructor(
    readonly resources: Resources,
    private readonly recorder: Recorder,
    private readonly signal: AbortSignal,
    private readonly spillLevel: number,
  ) {
    this.firstWorker = resources.workers.leastBusy();
  }

  get tuning(): Tuning {
    return this.resources.tuning;
  }

  get workerCount(): number {
    return this.resources.workers.size;
  }
  lanesForWork(rows: number): number {
    const { workers, tuning } = this.resources;
    return Math.max(1, Math.min(workers.size, Math.floor(rows / tuning.rowsPerWorker)));
  }

  get rowsThatFit(): number {
    return rowsThatFit(this.spillLevel, this.resources.memory.available / this.resources.workers.size);
  }

  get pageRows(): number {
    return Math.min(
      this.resources.tuning.pageRows,
      Math.ceil((this.rowsThatFit * Math.max(1, this.spillLevel)) / PAGES_THAT_FIT),
    );
  }

  lanesFor({ source, weight }: Stream): number {
    if (source.isIndivisible) return 1;
    const units = source.kind === 'pages' && source.keyed ? source.partitions.length : source.rows;
    return Math.max(1, Math.min(this.lanesForWork(source.rows * weight), units));
  }

  isSmall(stream: Stream): boolean {
    return (
      stream.maxRows < Math.min(this.resources.tuning.rowsPerWorker, this.rowsThatFit) && this.lanesFor(stream) === 1
    );
  }

  async run(stream: Stream, sink: (program: Program, row: Row) => void, options: StageOptions = {}): Promise<Lease[]> {
    const { source, weight } = stream;
    const lanes = options.onCoordinator ? 1 : this.lanesFor(stream);
    const program = new Program(lanes, source.rows * weight, {
      ...this.resources.tuning,
      isSpilling: this.spillLevel > 0,
      tables: this.tables,
    });
    program.routine('run', 'from, to, columns, order', () =>
      stream.emit(program, EMPTY_ROW, (row) => sink(program, row)),
    );
    const maySpill = this.spillLevel > 0 && !options.staysInMemory && !options.isResult;
    const common = {
      kind: 'pipeline',
      source: program.toSource(),
      embedded: program.embedded,
      morselRows: Math.max(1, Math.min(MORSEL_ROWS, Math.floor((64 * MORSEL_ROWS) / weight))),
      layouts: source.kind === 'pages' ? source.layouts : [],
      arrangement: source.kind === 'pages' ? source.arrangement : undefined,
      isResult: options.isResult ?? false,
    } as const;

    const assignments = divide(source, lanes).map((portions, lane) => {
      const place = options.onCoordinator ? COORDINATOR : lane;
      const pieces = portions.flatMap((portion) => [...portion.pieces, ...(portion.companions ?? [])]);
      this.recorder.deliver(place, [
        ...new Set(stream.broadcasts),
        ...pieces.filter((piece): piece is PlacedPage => 'lane' in piece),
      ]);
      const rows = pieces.reduce((sum, piece) => sum + ('lane' in piece ? piece.rows : piece.to - piece.from), 0);
      const work: PipelineWork = { ...common, lane, portions, bindings: program.bindings };
      return { lane: place, work, rows };
    });
    const { reports, leases } = await this.runAll(stream.operators.join(' → '), assignments, maySpill);
    for (const [position, { receive }] of program.outputs.entries()) {
      for (const [lane, report] of reports.entries())
        receive(report.outputs[position] as never, assignments[lane].lane);
    }
    for (const lease of stream.leases) lease.release();
    return program.keepsOutput ? [] : leases;
  }

  async runAll(
    label: string,
    assignments: readonly Assignment[],
    maySpill = false,
  ): Promise<{ reports: Report[]; leases: Lease[] }> {
    this.signal.throwIfAborted();
    const { memory } = this.resources;
    const budget = memory.available / assignments.length;
    const tasks = assignments.map(({ lane, work }) => this.dispatch(lane, work, budget, maySpill));
    // The caller does not wait for a worker that is in the middle of a long step, such as a sort.
    const reports = await unlessAborted(Promise.all(tasks.map((task) => task.report)), this.signal);
    for (const [at, { spilledBytes }] of reports.entries())
      if (spilledBytes > 0) this.files.of(assignments[at].lane).end += spilledBytes;
    memory.makeRoom(reports.reduce((sum, { peakBytes }) => sum + peakBytes, 0));
    await takeTurn();
    this.recorder.finishStage(label, assignments, reports);
    return { reports, leases: tasks.map((task, at) => this.track(task, reports[at].heldBytes)) };
  }

  allocate<T>(make: (arena: Arena) => T): { value: T; lease: Lease } {
    const arena = new Arena(this.resources.buffers, new MemoryBudget(this.resources.memory.available));
    const value = make(arena);
    return { value, lease: this.track(arena, arena.bytes) };
  }

  /** Stops the tasks that still run, and frees the query's memory once they have ended. */
  async end(): Promise<void> {
    Atomics.store(this.cancelled, 0, 1);
    await Promise.all(this.running);
    for (const lease of this.leases) lease.release();
    this.files.close();
    if (this.recorder.peakBytes > RECLAIMED_FROM_BYTES) void this.resources.workers.reclaim();
  }

  private dispatch(lane: number, work: Work, budget: number, maySpill: boolean): Dispatched {
    const spill = maySpill && lane !== COORDINATOR ? this.files.of(lane) : undefined;
    const order = { work, cancelled: this.cancelled, budget, spill, hashBits: this.resources.tuning.hashBits };
    const task =
      lane === COORDINATOR ? runOnCoordinator(work) : this.resources.workers.dispatch(this.firstWorker + lane, order);
    // Until its stage has succeeded nobody else knows of the task's pages.
    const lease = this.track(task, 0);
    const ended: Promise<unknown> = Promise.allSettled([task.report]).then(() => this.running.delete(ended));
    this.running.add(ended);
    return { report: task.report, release: lease.release };
  }

  private track(owner: Lease, bytes: number): Lease {
    const lease = {
      release: (): void => {
        if (!this.leases.delete(lease)) return;
        this.hold(-bytes);
        owner.release();
      },
    };
    this.leases.add(lease);
    this.hold(bytes);
    return lease;
  }

  private hold(bytes: number): void {
    this.recorder.hold(bytes);
    this.resources.memory.hold(bytes);
  }
}
