import type { Column, Expr } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import type { Catalog } from '../storage/catalog.js';
import type { Block } from './block.js';
import type { CteScope } from './ctes.js';
import { Deferred } from './deferred.js';
import { parameterLiteral, parameterValue, timestampOf } from './parameters.js';
import { asWrittenCast, type Placeholders } from './placeholders.js';
import type { SelfReference } from './recursion.js';
import { type Snapshot, takeSnapshots } from './snapshots.js';
import { relationNamesIn } from './syntax.js';

/** What all the queries of one statement share while it is bound. */
export class Binding {
  readonly deferred = new Deferred();
  readonly #startedAt = new Date();
  /** The catalog's relations that the statement itself names, as opposed to its views. */
  readonly reads = new Set<string>();
  /** The views being expanded, outermost first. */
  readonly openViews: string[] = [];
  /** The places where the recursive CTEs being bound have referred to themselves. */
  readonly selfReferences: SelfReference[] = [];
  queryDepth = 0;
  expressionDepth = 0;
  blockCount = 0;
  /** The plan holds the time at which it was bound. */
  readsClock = false;

  constructor(
    readonly catalog: Catalog,
    readonly snapshots: ReadonlyMap<string, Snapshot>,
    readonly params: readonly unknown[],
    /** Present when the plan is to be kept, and run later with any parameters. */
    readonly placeholders?: Placeholders,
  ) {}

  static async of(
    statement: object,
    params: readonly unknown[],
    catalog: Catalog,
    placeholders?: Placeholders,
  ): Promise<Binding> {
    return new Binding(catalog, await takeSnapshots(relationNamesIn(statement), catalog), params, placeholders);
  }

  parameter(number: number): Expr {
    return this.placeholders?.parameter(number) ?? parameterLiteral(parameterValue(this, number), number);
  }

  now(): Expr {
    this.readsClock = true;
    return this.placeholders?.now() ?? timestampOf(this.#startedAt);
  }

  /** Returns the `result` of a cast of `value` that the user wrote, marked as such if the plan is to be kept. */
  markWrittenCast(value: Expr, result: Expr, kind?: 'scaleless'): Expr {
    return this.placeholders ? asWrittenCast(value, result, kind) : result;
  }
}

/** What a query can see from where it stands. */
export interface Surroundings {
  readonly binding: Binding;
  /** The nearest block whose columns it may read. */
  readonly outer?: Block;
  readonly ctes?: CteScope;
}

export interface Output {
  readonly name: string;
  readonly column: Column;
  /** The quoted literal or NULL behind a TEXT column, to which a set operation or an INSERT may give another type. */
  readonly untyped?: Expr;
}

/** Its output columns are distinct and defined within its plan: never those of an outer query. */
export interface BoundQuery {
  readonly plan: Plan;
  readonly outputs: readonly Output[];
}

export function outputColumns({ outputs }: BoundQuery): Column[] {
  return outputs.map(({ column }) => column);
}
