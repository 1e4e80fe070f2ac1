/** Writes a plan of plain joins as one statement, with a CTE for each subplan that has several readers. */
import { type Column, distinctExprs, literal } from '../../plan/expr.js';
import type { Branch, Plan, Query, Recursive, Scan, Shared, Union, Values } from '../../plan/nodes.js';
import { workTablesOf } from '../../plan/properties.js';
import { childrenOf, nodesOf } from '../../plan/traverse.js';
import type { Dialect } from './dialect.js';
import { literalSql } from './literals.js';
import { Merge, type Needed, showing, withReads } from './merge.js';
import { Namespace, nameIn } from './names.js';
import { Scope } from './scope.js';
import { enclosed, indented, type Lines, prefixed, type Select, selectFrom, separated } from './select.js';
import { cast, list, refuse, Sql } from './sql.js';

export interface StatementOptions {
  /** What stands in FROM for a table. Default: its name. */
  readonly relationOf?: (scan: Scan) => string;
  /** Casts each output to its exact type, where the dialect may have chosen a wider one. */
  readonly castsOutputs?: boolean;
}

interface CommonTable {
  readonly name: string;
  readonly columns: readonly Column[];
  readonly names: readonly string[];
}

export class Statement {
  readonly #scope: Scope;
  readonly #tableNames: Namespace;
  readonly #uses = new Map<Plan, Shared[]>();
  readonly #commonTables = new Map<Plan, CommonTable>();
  readonly #workTables = new Map<number, CommonTable>();
  readonly #definitions: Lines[] = [];

  constructor(
    private readonly query: Query,
    private readonly dialect: Dialect,
    private readonly options: StatementOptions,
  ) {
    const nodes = nodesOf(query.plan);
    this.#scope = new Scope(dialect);
    this.#tableNames = new Namespace(
      dialect,
      nodes.flatMap((node) => (node.kind === 'scan' ? [node.name] : [])),
    );
    for (const node of nodes) {
      if (node.kind === 'shared') this.#uses.set(node.source.plan, [...(this.#uses.get(node.source.plan) ?? []), node]);
    }
  }

  text(): string {
    const { plan, outputs } = this.query;
    if (outputs.length === 0) refuse('a result without columns');
    const columns = outputs.map(({ column }) => column);
    const select = this.#select(plan, withReads(new Map(), columns));
    const names = outputs.map(({ name }) => nameIn(this.dialect, name));
    const body = this.#scope.lines(
      this.options.castsOutputs ? this.#cast(select, columns) : select,
      columns,
      names,
      true,
    );
    const definitions = this.#definitions.flatMap((lines, at, all) =>
      at < all.length - 1 ? [...lines.slice(0, -1), `${lines.at(-1)},`] : lines,
    );
    const keyword = this.#workTables.size > 0 ? 'WITH RECURSIVE' : 'WITH';
    return [...(definitions.length > 0 ? prefixed(keyword, definitions) : []), ...body].join('\n');
  }

  #select(plan: Plan, needed: Needed): Select {
    const merge = new Merge(this.#scope, plan, needed);
    const below = (input: Plan): Select => this.#select(input, merge.inputs);
    switch (plan.kind) {
      case 'scan':
        return this.#scan(plan);
      case 'values':
        return this.#values(plan);
      case 'filter':
        return merge.filter(plan, below(plan.input));
      case 'project':
        return merge.project(plan.definitions, below(plan.input));
      case 'expand':
        return merge.expand(plan, below(plan.input));
      case 'aggregate':
        return merge.aggregate(plan, below(plan.input));
      case 'window':
        return merge.window(plan, below(plan.input));
      case 'sort':
        return merge.sort(plan, below(plan.input));
      case 'limit':
        return merge.limit(plan, below(plan.input));
      case 'join':
        return merge.join(plan, below(plan.left), below(plan.right));
      case 'union':
        return this.#union(plan);
      case 'shared':
        return this.#shared(plan);
      case 'recursive':
        return this.#read(this.#commonTables.get(plan) ?? this.#defineRecursive(plan), plan.columns);
      case 'workTable':
        return this.#read(this.#workTables.get(plan.id) as CommonTable, plan.columns);
      default:
        throw new Error(`a flat plan has no ${plan.kind}`);
    }
  }

  #scan(scan: Scan): Select {
    const relation = this.options.relationOf?.(scan) ?? nameIn(this.dialect, scan.name);
    const names = scan.positions.map((position) => nameIn(this.dialect, scan.table.fields[position].name));
    return this.#scope.readNamed(scan.name, relation, scan.columns, names);
  }

  #values({ columns, rows }: Values): Select {
    if (columns.length === 0 && rows.length === 1) return selectFrom([], new Map());
    const names = columns.length > 0 ? this.#scope.columnNames(columns) : ['one'];
    const tuples = (rows.length > 0 ? rows : [[]]).map((row) => {
      const values = columns.map(({ type }, at) => literalSql(this.dialect, literal(row[at] ?? null, type)));
      return `(${list(values) || 1})`;
    });
    const lines = ['VALUES', ...indented(separated(tuples))];
    const select = this.#scope.read(
      'v',
      (alias) => enclosed('', lines, ` AS ${alias} (${list(names)})`),
      columns,
      names,
    );
    return rows.length > 0 ? select : { ...select, where: [new Sql('FALSE')] };
  }

  #union({ branches, columns }: Union): Select {
    const names = this.#scope.columnNames(columns);
    const lines = branches.flatMap((branch, at) => [...(at > 0 ? ['UNION ALL'] : []), ...this.#branch(branch, names)]);
    return this.#scope.readDerived('u', lines, columns, names);
  }

  #branch({ plan, columns }: Branch, names: readonly string[], isTyped = false): Lines {
    const needed = withReads(new Map(), columns);
    const whole = this.#select(plan, needed);
    const select = whole.limit ? this.#scope.seal(whole, needed) : whole;
    return this.#scope.lines(isTyped ? this.#cast(select, columns) : select, columns, names);
  }

  /** Gives the columns their exact types and one collation, as the two terms of a recursive query must have. */
  #cast(select: Select, columns: readonly Column[]): Select {
    const { typeName, inLocale } = this.dialect;
    const values = new Map(select.columns);
    for (const { id, type } of columns) {
      const typed = cast(select.columns.get(id) as Sql, typeName(type));
      values.set(id, type.kind === 'text' && inLocale ? inLocale(typed) : typed);
    }
    return { ...select, columns: values };
  }

  #shared({ source, columns }: Shared): Select {
    const { plan } = source;
    const isCommon =
      (this.#uses.get(plan) as Shared[]).length > 1 && plan.kind !== 'scan' && workTablesOf(plan).size === 0;
    if (isCommon) {
      const table = this.#commonTables.get(plan) ?? this.#defineShared(plan);
      const names = source.columns.map(({ id }) => table.names[table.columns.findIndex((column) => column.id === id)]);
      return this.#read({ ...table, names }, columns);
    }
    const needed = withReads(new Map(), source.columns);
    const whole = this.#select(plan, needed);
    const select = { ...(whole.limit ? this.#scope.seal(whole, needed) : whole), order: [] };
    return showing(select, source.columns, columns);
  }

  #read({ name, names }: CommonTable, columns: readonly Column[]): Select {
    return this.#scope.readNamed(name, name, columns, names);
  }

  #defineShared(plan: Plan): CommonTable {
    const columns = distinctExprs((this.#uses.get(plan) as Shared[]).flatMap(({ source }) => source.columns));
    const names = this.#scope.columnNames(columns);
    const lines = this.#scope.lines(this.#select(plan, withReads(new Map(), columns)), columns, names);
    const table = { name: this.#tableNames.fresh(`shared${this.#definitions.length + 1}`), columns, names };
    this.#definitions.push(enclosed(`${table.name} AS `, lines));
    this.#commonTables.set(plan, table);
    return table;
  }

  #defineRecursive(plan: Recursive): CommonTable {
    const { id, columns, seed, step, distinct } = plan;
    const { recursion } = this.dialect;
    if (workTablesOf(plan).size > 0) refuse('a recursive query that reads an enclosing one');
    if (distinct && !recursion.distinct) refuse('a recursive query with UNION instead of UNION ALL');
    if (!recursion.anyShape && !isLinear(step.plan)) refuse('a subquery over the rows of a recursive query');
    const table = {
      name: this.#tableNames.fresh(`recursion${this.#workTables.size + 1}`),
      columns,
      names: this.#scope.columnNames(columns),
    };
    this.#workTables.set(id, table);
    const [first, next] = [seed, step].map((branch) => this.#branch(branch, table.names, true));
    this.#definitions.push(enclosed(`${table.name} AS `, [...first, distinct ? 'UNION' : 'UNION ALL', ...next]));
    this.#commonTables.set(plan, table);
    return table;
  }
}

/** The step reads its work table once, and neither groups nor pads its rows, as the standard demands. */
function isLinear(plan: Plan): boolean {
  const readers = childrenOf(plan).filter((child) => workTablesOf(child).size > 0);
  if (readers.length === 0) return true;
  const isPadded =
    plan.kind === 'join' && (plan.type === 'full' || (plan.type !== 'inner' && readers[0] === plan.right));
  return readers.length === 1 && plan.kind !== 'aggregate' && !isPadded && isLinear(readers[0]);
}
