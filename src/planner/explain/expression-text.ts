import { formatValue } from '../../data/text-forms.js';
import { isNumeric, typeName } from '../../data/types.js';
import type { Expr } from '../../plan/expr.js';
import type { AggregateCall, SortKey } from '../../plan/nodes.js';
import { plainName } from '../../plan/typing/user-functions.js';

const INFIX: Readonly<Record<string, string>> = {
  and: 'AND',
  or: 'OR',
  not_distinct: '≡',
  like: 'LIKE',
  checked_like: 'LIKE',
  ilike: 'ILIKE',
  checked_ilike: 'ILIKE',
};

export function showExpr(expr: Expr, isOperand = false): string {
  if (expr.kind === 'column') return expr.name;
  if (expr.kind === 'literal') {
    if (expr.value === null || typeof expr.value === 'boolean') return `${expr.value}`.toUpperCase();
    const text = formatValue(expr.value, expr.type);
    return isNumeric(expr.type) ? text : `'${text.replaceAll("'", "''")}'`;
  }
  const { name, args } = expr;
  const [first, ...rest] = args.map((arg) => showExpr(arg, true));
  const enclosed = (text: string): string => (isOperand ? `(${text})` : text);
  if (name === 'cast') return `${first}::${typeName(expr.type)}`;
  if (name === 'negate') return enclosed(`-${first}`);
  if (name === 'not') return enclosed(`NOT ${first}`);
  if (name === 'is_null') return enclosed(`${first} IS NULL`);
  if (name === 'in') return enclosed(`${first} IN (${rest.join(', ')})`);
  const isInfix = Object.hasOwn(INFIX, name) || (args.length === 2 && !/\w/.test(name));
  return isInfix
    ? enclosed([first, ...rest].join(` ${INFIX[name] ?? name} `))
    : `${plainName(name)}(${showList(args)})`;
}

export function showList(exprs: readonly Expr[]): string {
  return exprs.map((expr) => showExpr(expr)).join(', ');
}

export function showOrder(keys: readonly SortKey[]): string {
  return keys.map(({ expr, descending }) => `${showExpr(expr)}${descending ? ' DESC' : ''}`).join(', ');
}

export function showCall({ name, args, distinct, filter }: AggregateCall): string {
  const list = name === 'count' && args.length === 0 ? '*' : showList(args);
  return `${name}(${distinct ? 'DISTINCT ' : ''}${list})${filter ? ` if ${showExpr(filter, true)}` : ''}`;
}
