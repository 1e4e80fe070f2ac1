import { BOOLEAN, type SqlType, type Value } from '../data/types.js';

export type Expr = Column | Literal | Call;

export type ColumnId = number & { readonly brand: 'ColumnId' };

/** A column, and any reference to it. The id is its identity throughout a query; the name is only for people. */
export interface Column {
  readonly kind: 'column';
  readonly id: ColumnId;
  readonly name: string;
  readonly type: SqlType;
}

export interface Literal {
  readonly kind: 'literal';
  readonly value: Value;
  readonly type: SqlType;
}

/**
 * A function or operator whose arguments already have the types that it takes. Most names are entries of the
 * function table. These are the language's own forms:
 *
 *   and, or             any number of arguments, three-valued
 *   not, is_null        one argument
 *   = <> < <= > >=      two arguments of one representation: the same type, or exact numbers of the same scale
 *   not_distinct        the same, with NULL equal to NULL
 *   in                  a value, then the list, all of one representation
 *   case                when, then, when, then, …, else; only the branch taken is evaluated
 *   coalesce            evaluated up to the first value
 *   cast                to the call's type
 *
 * An INTERVAL is never compared, sorted or grouped as such, only by its `interval_span`.
 */
export interface Call {
  readonly kind: 'call';
  readonly name: string;
  readonly args: readonly Expr[];
  readonly type: SqlType;
}

export type Comparison = '=' | '<>' | '<' | '<=' | '>' | '>=';

let columnsMade = 0;

export function newColumn(name: string, type: SqlType): Column {
  return { kind: 'column', id: ++columnsMade as ColumnId, name, type };
}

/** A new column with the name and type of another. */
export function twinOf(column: Column): Column {
  return newColumn(column.name, column.type);
}

export function literal(value: Value, type: SqlType): Literal {
  return { kind: 'literal', value, type };
}

export function call(name: string, args: readonly Expr[], type: SqlType): Call {
  return { kind: 'call', name, args, type };
}

export const TRUE = literal(true, BOOLEAN);
export const FALSE = literal(false, BOOLEAN);

export function isCall<Name extends string>(expr: Expr, name: Name): expr is Call & { readonly name: Name } {
  return expr.kind === 'call' && expr.name === name;
}

export function isTrue(expr: Expr): boolean {
  return expr.kind === 'literal' && expr.value === true;
}

export function conjuncts(expr: Expr): Expr[] {
  if (isTrue(expr)) return [];
  return isCall(expr, 'and') ? expr.args.flatMap(conjuncts) : [expr];
}

export function disjuncts(expr: Expr): Expr[] {
  return isCall(expr, 'or') ? expr.args.flatMap(disjuncts) : [expr];
}

export function and(terms: readonly Expr[]): Expr {
  const flat = terms.flatMap(conjuncts);
  return flat.length > 1 ? call('and', flat, BOOLEAN) : (flat[0] ?? TRUE);
}

export function or(terms: readonly Expr[]): Expr {
  const flat = terms.flatMap(disjuncts);
  return flat.length > 1 ? call('or', flat, BOOLEAN) : (flat[0] ?? FALSE);
}

export function not(expr: Expr): Expr {
  return call('not', [expr], BOOLEAN);
}

export function isNull(expr: Expr): Expr {
  return call('is_null', [expr], BOOLEAN);
}

export function compare(operator: Comparison | 'not_distinct', left: Expr, right: Expr): Call {
  return call(operator, [left, right], BOOLEAN);
}

/** Two-valued: TRUE when the predicate is, FALSE when it is FALSE or NULL. */
export function holds(predicate: Expr): Expr {
  return coalesce(predicate, FALSE);
}

export function coalesce(first: Expr, fallback: Expr): Expr {
  return call('coalesce', [first, fallback], first.type);
}

export function ifElse(condition: Expr, then: Expr, otherwise: Expr = literal(null, then.type)): Expr {
  return call('case', [condition, then, otherwise], then.type);
}

/** Adds the columns that an expression reads to `found`. */
export function columnsIn(expr: Expr, found = new Map<ColumnId, Column>()): Map<ColumnId, Column> {
  if (expr.kind === 'column') found.set(expr.id, expr);
  else if (expr.kind === 'call') for (const arg of expr.args) columnsIn(arg, found);
  return found;
}

export interface ColumnSet {
  has(id: ColumnId): boolean;
}

export function idsOf(columns: readonly Column[]): Set<ColumnId> {
  return new Set(columns.map((column) => column.id));
}

export function readsOnly(expr: Expr, columns: ColumnSet): boolean {
  if (expr.kind === 'column') return columns.has(expr.id);
  return expr.kind !== 'call' || expr.args.every((arg) => readsOnly(arg, columns));
}

export function readsAny(expr: Expr, columns: ColumnSet): boolean {
  if (expr.kind === 'column') return columns.has(expr.id);
  return expr.kind === 'call' && expr.args.some((arg) => readsAny(arg, columns));
}

/** Maps a list, and returns the list itself when nothing in it changed. */
export function mapSame<T>(items: readonly T[], map: (item: T) => T): readonly T[] {
  const mapped = items.map((item) => map(item));
  return mapped.every((item, i) => item === items[i]) ? items : mapped;
}

export function mapArgs(expr: Expr, map: (arg: Expr) => Expr): Expr {
  if (expr.kind !== 'call') return expr;
  const args = mapSame(expr.args, map);
  return args === expr.args ? expr : { ...expr, args };
}

export function substitute(expr: Expr, replacements: ReadonlyMap<ColumnId, Expr>): Expr {
  if (expr.kind === 'column') return replacements.get(expr.id) ?? expr;
  return mapArgs(expr, (arg) => substitute(arg, replacements));
}

const fingerprints = new WeakMap<Expr, string>();

/** Equal for expressions that are written alike. */
export function fingerprint(expr: Expr): string {
  if (expr.kind === 'column') return `#${expr.id}`;
  const { type } = expr;
  const typeKey = type.kind === 'decimal' ? `${type.precision}.${type.scale}` : type.kind;
  if (expr.kind === 'literal') {
    return `${typeof expr.value === 'string' ? JSON.stringify(expr.value) : expr.value}:${typeKey}`;
  }
  let known = fingerprints.get(expr);
  if (known === undefined) {
    known = `${expr.name}(${expr.args.map(fingerprint).join()}):${typeKey}`;
    fingerprints.set(expr, known);
  }
  return known;
}

export function distinctExprs<T extends Expr>(exprs: readonly T[]): T[] {
  return [...new Map(exprs.map((expr) => [fingerprint(expr), expr])).values()];
}

/** The number of nodes in the expression. */
export function sizeOf(expr: Expr): number {
  return expr.kind === 'call' ? expr.args.reduce((sum, arg) => sum + sizeOf(arg), 1) : 1;
}
