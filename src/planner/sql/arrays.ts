/** There is no array type, but ANY, ALL and `unnest` take an array whose elements are known when it is bound. */

import type { FuncCall, Node, TypeName } from 'libpg-query';
import { type SqlType, UNKNOWN } from '../../data/types.js';
import { type Expr, literal } from '../../plan/expr.js';
import { refuseAggregateOptions } from './aggregates.js';
import { bindExpr, unify } from './bind.js';
import type { Block } from './block.js';
import { at, fail, unsupported } from './errors.js';
import { parameterLiteral, parameterValue } from './parameters.js';
import { locationOf, match } from './syntax.js';
import { bindCast, resolveType } from './type-names.js';

/** The elements, or null for a NULL array. */
export function bindArray(node: Node | undefined, block: Block): Expr[] | null {
  return at(locationOf(node), () => {
    const elements = elementsOf(node, block);
    return elements && match(node, 'A_ArrayExpr') && elements.length > 0 ? unify(elements, 'ARRAY').values : elements;
  });
}

/** The values that a call of `unnest` returns. */
export function bindElements(written: FuncCall, block: Block): { type: SqlType; values: Expr[] } {
  const { args } = written;
  refuseAggregateOptions('unnest', written);
  if (args?.length !== 1) fail('42883', 'function unnest takes one array here');
  const elements = bindArray(args[0], block) ?? [];
  const declared = elementTypeOf(args[0]);
  if (declared && elements.length === 0) return { type: resolveType(declared).type, values: [] };
  return unify(elements, 'unnest');
}

/** The `int` of `…::int[]`. */
function elementTypeOf(node: Node | undefined): TypeName | undefined {
  const written = match(node, 'TypeCast')?.typeName;
  return written?.arrayBounds && { ...written, arrayBounds: undefined };
}

function elementsOf(node: Node | undefined, block: Block): Expr[] | null {
  const array = match(node, 'A_ArrayExpr');
  if (array) {
    return (array.elements ?? []).flatMap((element) =>
      match(element, 'A_ArrayExpr') ? (elementsOf(element, block) ?? []) : bindExpr(element, block),
    );
  }
  const elementType = elementTypeOf(node);
  if (elementType) {
    const elements = elementsOf(match(node, 'TypeCast')?.arg, block);
    return elements?.map((element) => bindCast(element, elementType, block.binding)) ?? null;
  }
  const number = match(node, 'ParamRef')?.number;
  if (number !== undefined && block.binding.placeholders) return block.binding.placeholders.elements(number);
  const given = number === undefined ? undefined : parameterValue(block.binding.params, number);
  if (number !== undefined && Array.isArray(given)) return Array.from(given, (item) => parameterLiteral(item, number));

  const value = bindExpr(node, block);
  if (value.kind !== 'literal' || value.type.kind !== 'unknown') fail('42809', 'an array is required here');
  return value.value === null ? null : parseArray(value.value as string);
}

const ELEMENT = /\s*(?:"((?:[^"\\]|\\.)*)"|(?!\s)((?:\s*(?:[^\s"\\{},]|\\.))+))\s*(?:,(?!$)|$)/sy;

/** Reads `{1, NULL, "a b"}`. */
export function parseArray(text: string): Expr[] {
  const malformed = (): never => fail('22P02', `malformed array literal: "${text}"`);
  const body = (/^\{(.*)\}$/s.exec(text.trim()) ?? malformed())[1].trim();
  if (body.startsWith('{')) unsupported('an array literal of several dimensions');
  const elements: Expr[] = [];
  for (ELEMENT.lastIndex = 0; ELEMENT.lastIndex < body.length; ) {
    const [, quoted, bare] = ELEMENT.exec(body) ?? malformed();
    const value = bare?.toUpperCase() === 'NULL' ? null : (quoted ?? bare).replace(/\\(.)/gs, '$1');
    elements.push(literal(value, UNKNOWN));
  }
  return elements;
}
