/** From SQL text to the plan format. The plan is written as it was bound: optimizing is left to each run. */

import { type Call, type Column, distinctExprs, type Expr, idsOf, isTrue, literal } from '../../../plan/expr.js';
import type { Apply, Branch, Fork, Join, Plan, Query, Recursive, Shared, Values } from '../../../plan/nodes.js';
import { pairUp } from '../../../plan/properties.js';
import { nodesOf } from '../../../plan/traverse.js';
import { resolveSetReturning } from '../../../plan/typing/resolve.js';
import { prune } from '../../optimizer/prune.js';
import { Binding } from '../../sql/binding.js';
import type { Catalog } from '../../sql/catalog.js';
import { Placeholders } from '../../sql/placeholders.js';
import { bindSql } from '../../sql/statements.js';
import type { Expression, LogicalPlan, PlanNode, Selection, SharedPlan } from '../format.js';
import { writeAggregateCall, writeOrder, writeWindowCall } from './calls.js';
import { ExpressionWriter, writeLiteral } from './expressions.js';
import { Names } from './names.js';

export async function planOfSql(sql: string, catalog: Catalog): Promise<LogicalPlan> {
  const placeholders = new Placeholders();
  const { plan, outputs } = await bindSql(sql, [], catalog, placeholders);
  const columns = outputs.map(({ column }) => column);
  const names = new Names();
  const expressions = new ExpressionWriter(names, placeholders, new Binding(catalog, new Map(), []));
  return new PlanWriter({ plan: prune(plan, columns), outputs }, names, expressions).write();
}

/** A shared plan or a work table as its uses see it. */
interface Named {
  readonly name: string;
  readonly columnNames: readonly string[];
}

/** Each node's inputs are written before its expressions, which read the names that the inputs have given. */
class PlanWriter {
  readonly #definitions: SharedPlan[] = [];
  readonly #shared = new Map<Plan, Named & { readonly columns: readonly Column[] }>();
  readonly #workTables = new Map<number, Named>();
  readonly #planNames = new Names();
  readonly #sharedNodes: readonly Shared[];

  constructor(
    private readonly query: Query,
    private readonly names: Names,
    private readonly expressions: ExpressionWriter,
  ) {
    this.#sharedNodes = nodesOf(query.plan).filter((node) => node.kind === 'shared');
  }

  write(): LogicalPlan {
    const { plan, outputs } = this.query;
    const columns = outputs.map(({ column }) => column);
    const root = this.#branch(
      { plan, columns },
      outputs.map(({ name }) => name),
    );
    return { version: 1, ...(this.#definitions.length > 0 && { shared: this.#definitions }), root };
  }

  #node(plan: Plan): PlanNode {
    switch (plan.kind) {
      case 'scan': {
        const columns = plan.positions.map((position) => plan.table.fields[position].name);
        return {
          kind: 'scan',
          table: plan.name,
          ...this.names.defineTogether(plan.columns, columns, plan.name),
          columns,
        };
      }
      case 'values':
        return this.#values(plan);
      case 'join':
      case 'apply':
        return this.#join(plan);
      case 'union': {
        const columnNames = plan.columns.map((column) => this.names.define(column));
        return { kind: 'union', all: true, inputs: plan.branches.map((branch) => this.#branch(branch, columnNames)) };
      }
      case 'shared':
        return this.#use(plan);
      case 'recursive':
        return this.#recursive(plan);
      case 'workTable':
        return this.#reference(this.#workTables.get(plan.id) as Named, plan.columns);
      case 'fork':
      case 'diverted':
        throw new Error(`a bound plan has no ${plan.kind} node`);
      default:
        return this.#above(this.#node(plan.input), plan);
    }
  }

  #above(input: PlanNode, plan: Exclude<Extract<Plan, { input: Plan }>, Fork>): PlanNode {
    const { names, expressions } = this;
    switch (plan.kind) {
      case 'filter':
        return { kind: 'filter', where: expressions.write(plan.predicate), input };
      case 'project': {
        const columns = plan.definitions.map(({ column, expr }) => ({
          name: names.define(column),
          value: expressions.write(expr),
        }));
        return { kind: 'extend', columns, input };
      }
      case 'expand': {
        const { name: call } = plan.call;
        const args = expressions.writeArguments(plan.call.args, (loose) => resolveSetReturning(call, loose) as Call);
        return { kind: 'expand', name: names.define(plan.column), call, args, input };
      }
      case 'aggregate': {
        const keys = plan.keys.map((key) => names.of(key));
        // One group of all rows, which unlike an aggregate without keys is absent when there are none.
        const by = keys.length > 0 || plan.scalar ? keys : [{ name: names.unique('all'), value: true }];
        const calls = plan.aggregates.map((call) => ({
          name: names.define(call.column),
          ...writeAggregateCall(call, expressions),
        }));
        return { kind: 'aggregate', by, calls, input };
      }
      case 'window': {
        const partitionBy = plan.partitionBy.map((expr) => expressions.write(expr));
        // Reading converts the key of a RANGE frame together with its offsets.
        const isMeasured = plan.calls.some(
          ({ frame }) => frame.unit === 'range' && ('offset' in frame.start || 'offset' in frame.end),
        );
        const keys = plan.orderBy.map((key) => (isMeasured ? { ...key, expr: expressions.bare(key.expr) } : key));
        const calls = plan.calls.map((call) => ({
          name: names.define(call.column),
          ...writeWindowCall(call, expressions),
        }));
        return { kind: 'window', partitionBy, orderBy: writeOrder(keys, expressions), calls, input };
      }
      case 'sort':
        return { kind: 'sort', by: writeOrder(plan.keys, expressions), input };
      case 'limit':
        return { kind: 'limit', count: this.#rowCount(plan.count), offset: this.#rowCount(plan.offset), input };
    }
  }

  #rowCount(count: Expr): Expression {
    if (count.kind === 'literal' && typeof count.value !== 'bigint') return count.value;
    return this.expressions.write(this.expressions.bare(count));
  }

  /** The types come from the values, so a list without rows needs one to discard. */
  #values({ columns, rows }: Values): PlanNode {
    const cells = (rows.length > 0 ? rows : [columns.map(() => null)]).map((row) =>
      row.map((value, at) => writeLiteral(literal(value, columns[at].type))),
    );
    const input: PlanNode = {
      kind: 'values',
      columns: columns.map((column) => this.names.define(column)),
      rows: cells,
    };
    return rows.length > 0 ? input : { kind: 'filter', where: false, input };
  }

  #join(plan: Join | Apply): PlanNode {
    const { kind, type, condition, mark, test } = plan;
    const sides = { left: this.#node(plan.left), right: this.#node(plan.right) };
    const details = {
      ...(!isTrue(condition) && { on: this.expressions.write(condition) }),
      ...(mark && { mark: this.names.define(mark) }),
      ...(test && { test: this.expressions.write(test) }),
      ...(kind === 'apply' && plan.guard && { guard: this.expressions.write(plan.guard) }),
    };
    return { kind, type, ...details, ...sides } as PlanNode;
  }

  /** Just these columns, under these names. What the top node computes only for them is computed in their place. */
  #branch({ plan, columns }: Branch, columnNames: readonly string[]): PlanNode {
    const isFolded = plan.kind === 'project' && idsOf(columns).size === columns.length;
    const computed = new Map(isFolded ? plan.definitions.map(({ column, expr }) => [column.id, expr]) : []);
    const input = this.#node(isFolded ? plan.input : plan);
    const selections = columns.map((column, at): Selection => {
      const [name, expr] = [columnNames[at], computed.get(column.id)];
      return !expr && this.names.of(column) === name ? name : { name, value: this.expressions.write(expr ?? column) };
    });
    return { kind: 'project', columns: selections, input };
  }

  #use({ source, columns }: Shared): PlanNode {
    const shared = this.#shared.get(source.plan) ?? this.#define(source.plan);
    const mine = pairUp(source.columns, columns);
    return this.#reference(
      shared,
      shared.columns.map(({ id }) => mine.get(id)),
    );
  }

  #define(plan: Plan): Named & { readonly columns: readonly Column[] } {
    const uses = this.#sharedNodes.filter(({ source }) => source.plan === plan);
    const columns = distinctExprs(uses.flatMap(({ source }) => source.columns));
    const own = new Names();
    const shared = {
      name: this.#planNames.unique('shared'),
      columns,
      columnNames: columns.map((column) => own.define(column)),
    };
    this.#shared.set(plan, shared);
    const root = this.#branch({ plan, columns }, shared.columnNames);
    this.#definitions.push({ name: shared.name, root });
    return shared;
  }

  #recursive({ id, seed, step, distinct, columns }: Recursive): PlanNode {
    const name = this.#planNames.unique('latest');
    const columnNames = columns.map((column) => this.names.define(column));
    this.#workTables.set(id, { name, columnNames });
    const terms = { seed: this.#branch(seed, columnNames), step: this.#branch(step, columnNames) };
    return { kind: 'recursive', name, ...(!distinct && { all: true }), ...terms };
  }

  #reference({ name, columnNames }: Named, columns: readonly (Column | undefined)[]): PlanNode {
    return { kind: 'use', name, ...this.names.defineTogether(columns, columnNames, name) };
  }
}
