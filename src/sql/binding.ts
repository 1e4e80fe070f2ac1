import type { Column, Literal } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import type { Catalog } from '../storage/catalog.js';
import type { Block } from './block.js';
import type { CteScope } from './ctes.js';
import { Deferred } from './deferred.js';
import type { SelfReference } from './recursion.js';
import { type Snapshot, takeSnapshots } from './snapshots.js';

/** What all the queries of one statement share while it is bound. */
export class Binding {
  readonly deferred = new Deferred();
  readonly startedAt = new Date();
  /** The catalog's relations that the statement itself names, as opposed to its views. */
  readonly reads = new Set<string>();
  /** The views being expanded, outermost first. */
  readonly openViews: string[] = [];
  /** The places where the recursive CTEs being bound have referred to themselves. */
  readonly selfReferences: SelfReference[] = [];
  queryDepth = 0;
  expressionDepth = 0;
  blockCount = 0;

  constructor(
    readonly catalog: Catalog,
    readonly snapshots: ReadonlyMap<string, Snapshot>,
    readonly params: readonly unknown[],
  ) {}

  static async of(statement: object, params: readonly unknown[], catalog: Catalog): Promise<Binding> {
    return new Binding(catalog, await takeSnapshots(statement, catalog), params);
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
  readonly untyped?: Literal;
}

/** Its output columns are distinct and defined within its plan: never those of an outer query. */
export interface BoundQuery {
  readonly plan: Plan;
  readonly outputs: readonly Output[];
}

export function outputColumns({ outputs }: BoundQuery): Column[] {
  return outputs.map(({ column }) => column);
}
