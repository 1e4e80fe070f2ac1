import type { Column, Expr } from '../../plan/expr.js';
import type { Plan } from '../../plan/nodes.js';
import type { Catalog } from './catalog.js';
import { Deferred } from './deferred.js';
import { fail } from './errors.js';
import { parameterLiteral, parameterValue, timestampOf } from './parameters.js';
import { asWrittenCast, type Placeholders } from './placeholders.js';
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
  readonly selfReferences: { readonly recursion: { readonly name: string }; readonly location?: number }[] = [];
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
    return this.placeholders?.parameter(number) ?? parameterLiteral(parameterValue(this.params, number), number);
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

/** Binds a part of a query in which an enclosing recursive CTE must not refer to itself. */
export function refusingRecursion<T>({ selfReferences }: Binding, place: string, bind: () => T): T {
  const before = selfReferences.length;
  const bound = bind();
  if (selfReferences.length === before) return bound;
  const { recursion, location } = selfReferences[before];
  return fail('42P19', `recursive reference to query "${recursion.name}" must not appear within ${place}`, location);
}
