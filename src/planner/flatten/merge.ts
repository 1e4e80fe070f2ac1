/** Adds one operator to a SELECT, which first becomes a derived table if the operator's clause would come too early. */

import { type Column, type ColumnId, columnsIn, conjuncts, type Expr, newColumn } from '../../plan/expr.js';
import { limitsOf } from '../../plan/limits.js';
import type { Aggregate, Definition, Expand, Filter, Join, Limit, Plan, Sort, Window } from '../../plan/nodes.js';
import { readsOf } from '../../plan/properties.js';
import { withInputOrder } from '../unnest/per-group.js';
import { aggregateSql, windowSql } from './folds.js';
import type { Scope } from './scope.js';
import { conditionClause, prefixed, type Select, Stage } from './select.js';
import { cast, Precedence, Sql } from './sql.js';

export type Needed = ReadonlyMap<ColumnId, Column>;

/** An expression longer than this gets a name before it is used again, so the text cannot grow exponentially. */
const LONGEST_INLINED = 160;
const JOIN_KEYWORDS = { inner: 'JOIN', left: 'LEFT JOIN', full: 'FULL JOIN' };
const FOLLOW_INPUT_ORDER = new Set(['row_number', 'ntile', 'lag', 'lead']);

export function withReads(needed: Needed, exprs: readonly Expr[]): Needed {
  const all = new Map(needed);
  for (const expr of exprs) columnsIn(expr, all);
  return all;
}

function isRandom(expr: Expr): boolean {
  return expr.kind === 'call' && (expr.name === 'random' || expr.args.some(isRandom));
}

function isConstant(select: Select, expr: Expr): boolean {
  return !isRandom(expr) && [...columnsIn(expr).keys()].every((id) => select.computed.get(id)?.isConstant);
}

function withValues(select: Select, values: readonly { column: Column; sql: Sql; isConstant?: boolean }[]): Select {
  const [columns, computed] = [new Map(select.columns), new Map(select.computed)];
  for (const { column, sql, isConstant = false } of values) {
    columns.set(column.id, sql);
    computed.set(column.id, { isConstant });
  }
  return { ...select, columns, computed };
}

/** Hides all columns but these, and may give them other identities. */
export function showing(select: Select, columns: readonly Column[], as = columns): Select {
  const picked = <T>(values: ReadonlyMap<ColumnId, T>): Map<ColumnId, T> =>
    new Map(columns.flatMap(({ id }, at) => (values.has(id) ? [[as[at].id, values.get(id) as T]] : [])));
  return { ...select, columns: picked(select.columns), computed: picked(select.computed) };
}

/** The merging of one node. */
export class Merge {
  /** What the node reads, and what it must hand on. */
  readonly inputs: Needed;
  readonly #reads: Needed;

  constructor(
    private readonly scope: Scope,
    plan: Plan,
    private readonly needed: Needed,
  ) {
    this.#reads = withReads(new Map(), readsOf(plan));
    this.inputs = new Map([...(plan.kind === 'aggregate' ? [] : needed), ...this.#reads]);
  }

  filter({ predicate }: Filter, input: Select): Select {
    const select = this.#upTo(isRandom(predicate) ? Stage.rows : Stage.grouped, input);
    const terms = this.#terms(select, predicate);
    const filtered =
      select.stage === Stage.rows
        ? { ...select, where: [...select.where, ...terms] }
        : { ...select, having: [...select.having, ...terms] };
    return isRandom(predicate) ? this.scope.seal(filtered, this.needed) : filtered;
  }

  project(definitions: readonly Definition[], input: Select, needed = this.needed): Select {
    const select = this.#upTo(Stage.limited, input);
    const writer = this.scope.writer(select);
    const values = definitions.map(({ column, expr }) => ({
      column,
      sql: writer.write(expr),
      isConstant: isConstant(select, expr),
    }));
    const projected = withValues(select, values);
    const computed = new Map(projected.computed);
    for (const { column, expr } of definitions) {
      if (expr.kind === 'column' && !select.computed.has(expr.id)) computed.delete(column.id);
    }
    const isRandomized = definitions.some(({ expr }) => isRandom(expr));
    return isRandomized ? this.scope.seal(projected, needed) : { ...projected, computed };
  }

  /** The function stands in the select list, where no dialect needs LATERAL for it. */
  expand({ call, column }: Expand, input: Select): Select {
    const select = this.#upTo(Stage.rows, input);
    const expanded = withValues({ ...select, order: [] }, [{ column, sql: this.scope.writer(select).write(call) }]);
    const values = this.scope.seal(expanded, withReads(this.needed, [column]), 'series');
    // DuckDB's series are all BIGINT.
    const typed = cast(values.columns.get(column.id) as Sql, this.scope.dialect.typeName(column.type));
    return column.type.kind === 'integer' ? withValues(values, [{ column, sql: typed }]) : values;
  }

  aggregate(plan: Aggregate, input: Select): Select {
    const keys = [...plan.keys, ...(plan.carried ?? [])];
    const { aggregates } = withInputOrder({ ...plan, input: { kind: 'sort', input: plan.input, keys: input.order } });
    // A constant in GROUP BY or ORDER BY would be read as a position.
    const listed = [...keys, ...aggregates.flatMap(({ orderBy = [] }) => orderBy.map(({ expr }) => expr))];
    const hasConstant = listed.some((key) => isConstant(input, key));
    const select = hasConstant ? this.scope.seal(input, this.inputs) : this.#upTo(Stage.rows, input);
    const writer = this.scope.writer(select);
    const values = aggregates.map((call) => ({ column: call.column, sql: aggregateSql(writer, call) }));
    return {
      ...withValues(showing(select, keys), values),
      stage: Stage.grouped,
      groupBy: keys.map((key) => writer.write(key)),
      aggregates: values.map(({ sql }) => sql),
      having: plan.scalar || keys.length > 0 ? [] : [new Sql('count(*) > 0', Precedence.comparison)],
      order: [],
    };
  }

  window(plan: Window, input: Select): Select {
    const select = this.#upTo(Stage.rows, input);
    const followsInput =
      plan.orderBy.length === 0 &&
      plan.calls.every(
        ({ name, frame }) => FOLLOW_INPUT_ORDER.has(name) || (frame.unit === 'rows' && !/rank|dist/.test(name)),
      );
    const window = followsInput ? { ...plan, orderBy: select.order } : plan;
    const writer = this.scope.writer(select);
    const values = plan.calls.map((call) => ({ column: call.column, sql: windowSql(writer, window, call) }));
    return { ...withValues(select, values), stage: Stage.windowed, order: [] };
  }

  sort({ keys }: Sort, input: Select): Select {
    const select = { ...this.#upTo(Stage.windowed, input), order: [] };
    const varying = keys.filter(({ expr }) => !isConstant(select, expr));
    const definitions = varying.map(({ expr }) => ({
      expr,
      column: expr.kind === 'column' ? expr : newColumn('sort_key', expr.type),
    }));
    const columns = definitions.map(({ column }) => column);
    const computed = definitions.filter(({ expr }) => expr.kind !== 'column');
    return {
      ...this.project(computed, select, withReads(this.inputs, columns)),
      order: varying.map((key, at) => ({ ...key, expr: columns[at] })),
    };
  }

  limit(plan: Limit, input: Select): Select {
    const { count, offset } = limitsOf(plan);
    const clauses = [count < Number.MAX_SAFE_INTEGER && `LIMIT ${count}`, offset > 0 && `OFFSET ${offset}`].filter(
      Boolean,
    );
    if (clauses.length === 0) return input;
    return { ...this.#upTo(Stage.windowed, input), stage: Stage.limited, limit: clauses.join(' ') };
  }

  join({ type, condition }: Join, leftInput: Select, rightInput: Select): Select {
    const left = this.#joinable(
      leftInput,
      type === 'full' && (leftInput.where.length > 0 || this.#computes(leftInput)),
    );
    const mayBePadded = type === 'left' || type === 'full';
    const right = this.#joinable(
      rightInput,
      rightInput.isJoin ||
        (mayBePadded && this.#computes(rightInput)) ||
        (type === 'full' && rightInput.where.length > 0),
    );
    const joined: Select = {
      ...left,
      isJoin: true,
      columns: new Map([...left.columns, ...right.columns]),
      computed: new Map([...left.computed, ...right.computed]),
      where: type === 'inner' ? [...left.where, ...right.where] : left.where,
    };
    const terms = [...this.#terms(joined, condition), ...(type === 'inner' ? [] : right.where)];
    const keywords: Partial<Record<Join['type'], string>> = { ...JOIN_KEYWORDS, ...this.scope.dialect.joins };
    if (type === 'inner' && terms.length === 0)
      return { ...joined, from: [...left.from, ...prefixed('CROSS JOIN', right.from)] };
    const table = prefixed(keywords[type] as string, right.from);
    const [on, ...more] = conditionClause('ON', terms.length > 0 ? terms : [new Sql('TRUE')]);
    const visible = type === 'semi' || type === 'anti' ? { ...left, isJoin: true } : joined;
    return { ...visible, from: [...left.from, ...table.slice(0, -1), `${table.at(-1)} ${on}`, ...more] };
  }

  #joinable(input: Select, mustSeal: boolean): Select {
    const select = { ...input, order: input.limit ? input.order : [] };
    if (!mustSeal && select.from.length > 0) return { ...this.#upTo(Stage.rows, select), order: [] };
    return { ...this.scope.seal(select, this.inputs), order: [] };
  }

  /** An outer join pads columns with NULL, but not expressions of them. */
  #computes({ computed }: Select): boolean {
    return [...computed.keys()].some((id) => this.inputs.has(id));
  }

  #terms(select: Select, predicate: Expr): Sql[] {
    const writer = this.scope.writer(select);
    return conjuncts(predicate).map((term) => writer.write(term));
  }

  #upTo(stage: number, select: Select): Select {
    const isLong = (id: ColumnId): boolean => (select.columns.get(id)?.text.length ?? 0) > LONGEST_INLINED;
    const fits = select.stage <= stage && ![...this.#reads.keys()].some(isLong);
    return fits ? select : this.scope.seal(select, this.inputs, select.groupBy ? 'grouped' : 't');
  }
}
