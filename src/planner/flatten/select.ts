/** One SELECT, as operators are merged into it, and its text. */
import type { Column, ColumnId } from '../../plan/expr.js';
import type { SortKey } from '../../plan/nodes.js';
import { list, Precedence, Sql } from './sql.js';

/** Lines, kept apart so that indenting them cannot touch a line break inside a literal. */
export type Lines = readonly string[];

/** The last clause in use, in the order of evaluation. An operator can be merged only into an earlier one. */
export const Stage = { rows: 1, grouped: 2, windowed: 3, limited: 4 } as const;

export interface Select {
  readonly stage: number;
  /** Empty for the one row of a missing FROM. */
  readonly from: Lines;
  readonly isJoin?: boolean;
  readonly where: readonly Sql[];
  readonly groupBy?: readonly Sql[];
  readonly aggregates?: readonly Sql[];
  readonly having: readonly Sql[];
  /** The order that the rows are in. It is written only where it counts: with a limit, and for the result. */
  readonly order: readonly (SortKey & { readonly expr: Column })[];
  readonly limit?: string;
  readonly columns: ReadonlyMap<ColumnId, Sql>;
  /** The columns that are expressions here, and whether each reads a column of FROM. */
  readonly computed: ReadonlyMap<ColumnId, { readonly isConstant: boolean }>;
}

export interface Item {
  readonly sql: Sql;
  readonly name: string;
}

const LINE_WIDTH = 100;
const COLUMN = /^[a-z]\w*\.(.+)$/;

export function selectFrom(from: Lines, columns: ReadonlyMap<ColumnId, Sql>): Select {
  return { stage: Stage.rows, from, where: [], having: [], order: [], columns, computed: new Map() };
}

export function indented(lines: Lines): string[] {
  return lines.map((line) => `  ${line}`);
}

export function enclosed(before: string, lines: Lines, after = ''): string[] {
  return [`${before}(`, ...indented(lines), `)${after}`];
}

export function prefixed(prefix: string, [first, ...others]: Lines): string[] {
  return [`${prefix} ${first}`, ...others];
}

export function separated(items: readonly string[]): string[] {
  return items.map((item, at) => (at < items.length - 1 ? `${item},` : item));
}

function listClause(keyword: string, items: readonly string[]): string[] {
  if (items.length === 0) return [];
  const line = `${keyword} ${items.join(', ')}`;
  return line.length <= LINE_WIDTH || items.length === 1 ? [line] : [keyword, ...indented(separated(items))];
}

export function conditionClause(keyword: string, terms: readonly Sql[]): string[] {
  if (terms.length === 1) return [`${keyword} ${terms[0].text}`];
  return terms.map((term, at) => `${at === 0 ? keyword : '  AND'} ${term.within(Precedence.and)}`);
}

export function selectLines(select: Select, items: readonly Item[], orderBy: readonly string[]): string[] {
  const { from, where, groupBy = [], limit } = select;
  const values = items.map(({ sql, name }) =>
    COLUMN.exec(sql.text)?.[1] === name ? sql.text : `${sql.text} AS ${name}`,
  );
  return [
    ...listClause('SELECT', values.length > 0 ? values : ['1 AS one']),
    ...(from.length > 0 ? prefixed('FROM', from) : []),
    ...conditionClause('WHERE', where),
    ...listClause('GROUP BY', [...new Set(groupBy.map(({ text }) => text))]),
    ...conditionClause('HAVING', havingOf(select, items)),
    ...listClause('ORDER BY', orderBy),
    ...(limit ? [limit] : []),
  ];
}

/** Without GROUP BY, only an aggregate in its text makes a SELECT give one row. */
function havingOf({ groupBy, having, aggregates = [] }: Select, items: readonly Item[]): readonly Sql[] {
  if (!groupBy || groupBy.length > 0) return having;
  const written = list([...items.map(({ sql }) => sql), ...having]).replace(/'[^']*'/g, "''");
  const showsAggregate = aggregates.some(({ text }) => written.includes(text.replace(/'[^']*'/g, "''")));
  return showsAggregate ? having : [...having, new Sql('count(*) >= 0', Precedence.comparison)];
}
