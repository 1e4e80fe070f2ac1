/** The names of one statement, and the steps from a SELECT to a table that another can read. */
import { type Column, type ColumnId, distinctExprs, type Expr } from '../../plan/expr.js';
import type { Dialect } from './dialect.js';
import { ExpressionWriter } from './expressions.js';
import { Namespace } from './names.js';
import { enclosed, type Item, type Lines, type Select, selectFrom, selectLines } from './select.js';
import { Sql } from './sql.js';

export class Scope {
  readonly #aliases: Namespace;

  constructor(readonly dialect: Dialect) {
    this.#aliases = new Namespace(dialect);
  }

  writer({ columns }: Pick<Select, 'columns'>): ExpressionWriter {
    return new ExpressionWriter(this.dialect, columns);
  }

  columnNames(columns: readonly Column[]): string[] {
    const names = new Namespace(this.dialect);
    return columns.map(({ name }) => names.fresh(name));
  }

  /** Reads a table whose columns have these names. `from` writes it under the alias that it gets. */
  read(stem: string, from: (alias: string) => Lines, columns: readonly Column[], names: readonly string[]): Select {
    const alias = this.#aliases.fresh(stem);
    return selectFrom(from(alias), new Map(columns.map(({ id }, at) => [id, new Sql(`${alias}.${names[at]}`)])));
  }

  readNamed(stem: string, table: string, columns: readonly Column[], names: readonly string[]): Select {
    return this.read(stem, (alias) => [alias === table ? table : `${table} AS ${alias}`], columns, names);
  }

  readDerived(stem: string, lines: Lines, columns: readonly Column[], names: readonly string[]): Select {
    return this.read(stem, (alias) => enclosed('', lines, ` AS ${alias}`), columns, names);
  }

  lines(select: Select, values: readonly Expr[], names: readonly string[], isOrdered = false): string[] {
    const writer = this.writer(select);
    const items = values.map((value, at): Item => ({ sql: writer.write(value), name: names[at] }));
    const order = isOrdered || select.limit ? select.order : [];
    const orderBy = order.map((key) => this.writer(byName(select, key.expr, items)).sortKey(key));
    return selectLines(select, items, orderBy);
  }

  /** Makes the SELECT a derived table, with those of its columns that are needed, and keeps its order. */
  seal(select: Select, needed: ReadonlyMap<ColumnId, Column>, stem = 't'): Select {
    const kept = [...needed.values()].filter(({ id }) => select.columns.has(id));
    const columns = distinctExprs([...kept, ...select.order.map(({ expr }) => expr)]);
    const names = this.columnNames(columns);
    return { ...this.readDerived(stem, this.lines(select, columns, names), columns, names), order: select.order };
  }
}

/** ORDER BY may use the name of an output, if it is the only one of that name and stands alone. */
function byName(select: Select, key: Column, items: readonly Item[]): Pick<Select, 'columns'> {
  const item = items.find(({ sql }) => sql === select.columns.get(key.id));
  const bare = (name: string): string => name.replace(/["`]/g, '').toLowerCase();
  const isUnique = item && items.filter(({ name }) => bare(name) === bare(item.name)).length === 1;
  return isUnique && key.type.kind !== 'text' ? { columns: new Map([[key.id, new Sql(item.name)]]) } : select;
}
