/** Builders of plans. They only write data; names and types are checked by `db.execute`. */
import type {
  AggregateCall,
  ApplyDetails,
  ApplyType,
  Expression,
  JoinDetails,
  JoinType,
  LogicalPlan,
  NamedExpression,
  NodeOf,
  Order,
  PlanNode,
  Selection,
  SharedPlan,
  WindowCall,
  WindowDetails,
} from './format.js';

/** The name of a column to keep, or new columns by their names. */
type Columns = string | Readonly<Record<string, Expression>>;
type Calls<Call> = Readonly<Record<string, Omit<Call, 'name' | 'args'> & { readonly args?: readonly Expression[] }>>;
type SetOptions = Pick<NodeOf<'union'>, 'all'>;

/** A `mark` join needs the name of its column, and no other takes one. */
type DetailsOf<Type, Details> = Type extends 'mark'
  ? [details: Details & { readonly mark: string }]
  : [details?: Omit<Details, 'mark' | 'test'>];

/** Gives a new use of a named subplan, with its columns prefixed if `as` is given. */
type Use = (options?: Pick<NodeOf<'use'>, 'as'>) => PlanBuilder;

/** Immutable: each method gives a new builder. */
export class PlanBuilder {
  readonly #root: PlanNode;
  readonly #shared: readonly SharedPlan[];

  constructor(root: PlanNode, shared: readonly SharedPlan[] = []) {
    this.#root = root;
    this.#shared = [...new Set(shared)];
  }

  filter(where: Expression): PlanBuilder {
    return this.#then({ kind: 'filter', where, input: this.#root });
  }

  project(...columns: Columns[]): PlanBuilder {
    return this.#then({ kind: 'project', columns: selections(columns), input: this.#root });
  }

  extend(columns: Exclude<Columns, string>): PlanBuilder {
    return this.#then({ kind: 'extend', columns: named(columns), input: this.#root });
  }

  expand(name: string, call: string, ...args: Expression[]): PlanBuilder {
    return this.#then({ kind: 'expand', name, call, args, input: this.#root });
  }

  join<Type extends JoinType>(type: Type, right: PlanBuilder, ...[details]: DetailsOf<Type, JoinDetails>): PlanBuilder {
    return this.#then({ kind: 'join', type, ...details, left: this.#root, right: right.#root }, right);
  }

  apply<Type extends ApplyType>(
    type: Type,
    right: PlanBuilder,
    ...[details]: DetailsOf<Type, ApplyDetails>
  ): PlanBuilder {
    return this.#then({ kind: 'apply', type, ...details, left: this.#root, right: right.#root }, right);
  }

  aggregate(by: readonly Columns[], calls: Calls<AggregateCall> = {}): PlanBuilder {
    return this.#then({ kind: 'aggregate', by: selections(by), calls: namedCalls(calls), input: this.#root });
  }

  window(over: WindowDetails, calls: Calls<WindowCall>): PlanBuilder {
    return this.#then({ kind: 'window', ...over, calls: namedCalls(calls), input: this.#root });
  }

  sort(...by: Order[]): PlanBuilder {
    return this.#then({ kind: 'sort', by, input: this.#root });
  }

  /** A count of null is no limit. */
  limit(count: Expression, offset?: Expression): PlanBuilder {
    return this.#then({ kind: 'limit', count, ...(offset !== undefined && { offset }), input: this.#root });
  }

  union(other: PlanBuilder, options?: SetOptions): PlanBuilder {
    return this.#combine('union', other, options);
  }

  intersect(other: PlanBuilder, options?: SetOptions): PlanBuilder {
    return this.#combine('intersect', other, options);
  }

  except(other: PlanBuilder, options?: SetOptions): PlanBuilder {
    return this.#combine('except', other, options);
  }

  toJSON(): LogicalPlan {
    return { version: 1, ...(this.#shared.length > 0 && { shared: this.#shared }), root: this.#root };
  }

  #combine(kind: 'union' | 'intersect' | 'except', other: PlanBuilder, options?: SetOptions): PlanBuilder {
    return this.#then({ kind, ...options, inputs: [this.#root, other.#root] }, other);
  }

  #then(root: PlanNode, other: PlanBuilder = this): PlanBuilder {
    return new PlanBuilder(root, [...this.#shared, ...other.#shared]);
  }
}

export function scan(table: string, options?: Pick<NodeOf<'scan'>, 'as' | 'columns'>): PlanBuilder {
  return new PlanBuilder({ kind: 'scan', table, ...options });
}

export function values(columns: readonly string[], rows: readonly (readonly Expression[])[]): PlanBuilder {
  return new PlanBuilder({ kind: 'values', columns, rows });
}

/** A subplan that is computed once for all its uses, as a CTE is. */
export function shared(name: string, plan: PlanBuilder): Use {
  const { root, shared: others = [] } = plan.toJSON();
  return usesOf(name, [...others, { name, root }]);
}

/** The seed, then the step over the latest rows until it gives none. */
export function recursive(
  name: string,
  seed: PlanBuilder,
  step: (latest: Use) => PlanBuilder,
  options?: SetOptions,
): PlanBuilder {
  const terms = [seed.toJSON(), step(usesOf(name)).toJSON()];
  return new PlanBuilder(
    { kind: 'recursive', name, ...options, seed: terms[0].root, step: terms[1].root },
    terms.flatMap((term) => term.shared ?? []),
  );
}

function usesOf(name: string, definitions?: readonly SharedPlan[]): Use {
  return (options) => new PlanBuilder({ kind: 'use', name, ...options }, definitions);
}

function named(columns: Exclude<Columns, string>): NamedExpression[] {
  return Object.entries(columns).map(([name, value]) => ({ name, value }));
}

function selections(columns: readonly Columns[]): Selection[] {
  return columns.flatMap<Selection>((item) => (typeof item === 'string' ? item : named(item)));
}

function namedCalls<Call extends { readonly args?: readonly Expression[] }>(calls: Readonly<Record<string, Call>>) {
  return Object.entries(calls).map(([name, call]) => ({ name, ...call, args: call.args ?? [] }));
}
