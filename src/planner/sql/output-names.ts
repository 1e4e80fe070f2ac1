/** The name that PostgreSQL gives to an output column without an alias. */
import type { Node, SelectStmt } from 'libpg-query';
import type { Expr } from '../../plan/expr.js';
import { each, match, selectOf, stringsOf } from './syntax.js';

const NAMELESS = '?column?';

export function outputName(node: Node, bound: Expr): string {
  const name = ownName(node) ?? fallbackName(node) ?? NAMELESS;
  return name === '*' && bound.kind === 'column' ? bound.name : name;
}

/** A name that lasts through a cast or a CASE around the expression. */
function ownName(node: Node | undefined): string | undefined {
  if (!node) return undefined;
  if ('ColumnRef' in node) return stringsOf(node.ColumnRef.fields).at(-1);
  if ('FuncCall' in node) return stringsOf(node.FuncCall.funcname).at(-1);
  if ('TypeCast' in node) return ownName(node.TypeCast.arg);
  if ('CollateClause' in node) return ownName(node.CollateClause.arg);
  if ('CaseExpr' in node) return ownName(node.CaseExpr.defresult);
  if ('A_Expr' in node) return node.A_Expr.kind === 'AEXPR_NULLIF' ? 'nullif' : undefined;
  if ('CoalesceExpr' in node) return 'coalesce';
  if ('GroupingFunc' in node) return 'grouping';
  if ('MinMaxExpr' in node) return node.MinMaxExpr.op === 'IS_GREATEST' ? 'greatest' : 'least';
  if ('SQLValueFunction' in node) return node.SQLValueFunction.op?.replace(/^SVFOP_|_N$/g, '').toLowerCase();
  const link = match(node, 'SubLink');
  if (link?.subLinkType === 'EXISTS_SUBLINK') return 'exists';
  return link?.subLinkType === 'EXPR_SUBLINK' ? firstOutputName(selectOf(link.subselect)) : undefined;
}

function fallbackName(node: Node): string | undefined {
  return 'CaseExpr' in node ? 'case' : stringsOf(match(node, 'TypeCast')?.typeName?.names).at(-1);
}

function firstOutputName(query: SelectStmt): string {
  let first = query;
  while (first.larg) first = first.larg;
  if (first.valuesLists) return 'column1';
  const [{ name, val }] = each(first.targetList, 'ResTarget');
  return name ?? ownName(val) ?? fallbackName(val as Node) ?? NAMELESS;
}
