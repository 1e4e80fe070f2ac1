/** What an operator may ask for while a plan runs. The coordinator implements it. */

import type { EntryTables } from '../codegen/entry-tables.js';
import type { Form } from '../codegen/form.js';
import type { Row } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import type { Tuning } from '../data/tuning.js';
import type { Arena } from '../exchange/buffer-pool.js';
import type { JoinIndex } from '../exchange/join-index.js';
import type { Lease, PlacedPage, Relation } from '../exchange/relation.js';
import type { Broadcast, Stream } from '../exchange/stream.js';
import type { StageRunner } from '../exchange/write-rows.js';
import type { Column } from '../plan/expr.js';
import type { Plan, Scan } from '../plan/nodes.js';
import type { PlanOptions, Technique } from '../plan/techniques.js';
import type { Estimator } from '../planner/optimizer/estimator.js';
import type { Table } from '../storage/table.js';
import type { Report, Work } from '../workers/task.js';
import type { Demand, KeySet } from './demand.js';

export interface Execution {
  readonly root: Plan;
  readonly estimator: Estimator;
  readonly options: PlanOptions;
  readonly scheduler: Scheduler;
  readonly recorder: {
    /** Counts the pages and indexes that a lane is about to read and did not write. */
    deliver(lane: number, parcels: readonly Broadcast[]): void;
    markStarted(plan: Plan): void;
  };
  readonly loader: {
    /** Defined for a table that does not fit in memory. */
    slicesOf(scan: Scan): readonly Table[] | undefined;
    /** Holds the columns of a scan of one slice for as long as `use` runs. */
    withSlice<T>(scan: Scan, use: () => Promise<T>): Promise<T>;
  };
  readonly state: RunState;
  /** Runs the stages that the plan depends on, and gives the pipeline that is still to run. */
  open(plan: Plan, demand: Demand): Promise<Stream>;
  /** The same, and counts what passes to the consumer. The root has none. */
  input(plan: Plan, demand: Demand, consumer?: Plan): Promise<Stream>;
  /** Emits the counting of one row on its way to the consumer. */
  count(program: Program, row: Row, plan: Plan, columns: readonly Column[], consumer?: Plan): void;
  metered(stream: Stream, plan: Plan, columns: readonly Column[], consumer?: Plan): Stream;
  /** Adds the operator to the pipeline's name. */
  named(stream: Stream, plan: Plan): Stream;
}

/** What the operators of one run leave for one another. */
export class RunState {
  /** The techniques that were applied while running. */
  readonly rules = new Set<Technique>();
  /** Results that outlast one use, by the plan that made them. */
  readonly kept = new Map<Plan, unknown>();
  /** The indexes that the steps of a recursion reuse, by their join. */
  readonly invariantBuilds = new Map<Plan, Build>();
  /** How many rows of a recursion a LIMIT above wants for now. The entry goes when the recursion has no more. */
  readonly recursionCaps = new Map<Plan, number>();
  /** The second output of each Fork and the work table of each Recursive, by id. */
  readonly diverted = new Map<number, () => Relation>();
  readonly workTables = new Map<number, Rounds>();
}

export interface Scheduler extends StageRunner {
  readonly tuning: Tuning;
  readonly workerCount: number;
  /** How many rows one worker's hash table or sort should hold. */
  readonly rowsThatFit: number;
  /** Expressions that have been computed for each entry of a dictionary, for the stages still to come. */
  readonly tables: EntryTables;
  /** How many workers that much work keeps busy. */
  lanesForWork(rows: number): number;
  lanesFor(stream: Stream): number;
  /** The stream takes one lane, and gives few rows. */
  isSmall(stream: Stream): boolean;
  /** Runs a stage that is no pipeline. */
  runAll(label: string, assignments: readonly Assignment[]): Promise<{ reports: Report[] }>;
  /** Memory that the coordinator sets aside for workers to fill. */
  allocate<T>(make: (arena: Arena) => T): { value: T; lease: Lease };
}

export interface Assignment {
  readonly lane: number;
  readonly work: Work;
  readonly rows: number;
}

export interface Build {
  readonly index: JoinIndex;
  readonly set: KeySet;
  readonly columns: readonly Column[];
  readonly forms: readonly Form[];
  /** The rows, for the columns that no shared index can hold. */
  readonly pages: readonly PlacedPage[];
  readonly isUnique: boolean;
  readonly broadcasts: readonly Broadcast[];
  readonly leases: readonly Lease[];
}

export interface Rounds {
  readonly latest: Relation;
  readonly history: Relation;
}
