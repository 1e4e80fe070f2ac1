/** There is no array type, but ANY, ALL and `unnest` take an array whose elements are known when it is bound. */
import type { FuncCall, Node } from 'libpg-query';
import { type SqlType, UNKNOWN } from '../expressions/types.js';
import { type Expr, literal } from '../plan/expr.js';
import type { Block } from './block.js';
import { at, fail, unsupported } from './errors.js';
import { bindExpr, unify } from './expressions.js';
import { parameterLiteral, parameterValue } from './parameters.js';
import { locationOf, match } from './syntax.js';
import { bindCast } from './type-names.js';

/** The elements, or null for a NULL array. */
export function bindArray(node: Node | undefined, block: Block): Expr[] | null {
  return at(locationOf(node), () => {
    const elements = elementsOf(node, block);
    return elements && match(node, 'A_ArrayExpr') && elements.length > 0 ? unify(elements, 'ARRAY').values : elements;
  });
}

/** The values that a call of `unnest` returns. */
export function bindElements({ args }: FuncCall, block: Block): { type: SqlType; values: Expr[] } {
  if (args?.length !== 1) fail('42883', 'function unnest takes one array here');
  return unify(bindArray(args[0], block) ?? [], 'unnest');
}

function elementsOf(node: Node | undefined, block: Block): Expr[] | null {
  const array = match(node, 'A_ArrayExpr');
  if (array) {
    return (array.elements ?? []).flatMap((element) =>
      match(element, 'A_ArrayExpr') ? (elementsOf(element, block) ?? []) : bindExpr(element, block),
    );
  }
  const cast = match(node, 'TypeCast');
  if (cast?.typeName?.arrayBounds) {
    const elementType = { ...cast.typeName, arrayBounds: undefined };
    return elementsOf(cast.arg, block)?.map((element) => bindCast(element, elementType, block.binding)) ?? null;
  }
  const number = match(node, 'ParamRef')?.number;
  if (number !== undefined && block.binding.placeholders) return block.binding.placeholders.elements(number);
  const given = number === undefined ? undefined : parameterValue(block.binding, number);
  if (number !== undefined && Array.isArray(given)) return Array.from(given, (item) => parameterLiteral(item, number));

  const value = bindExpr(node, block);
  if (value.kind !== 'literal' || value.type.kind !== 'unknown') fail('42809', 'an array is required here');
  return value.value === null ? null : parseArray(value.value as string);
}

const ELEMENT = /\s*(?:"((?:[^"\\]|\\.)*)"\s*|([^\s"\\{},][^"\\{},]*))(?:,(?!$)|$)/sy;

/** Reads `{1, NULL, "a b"}`. */
export function parseArray(text: string): Expr[] {
  const malformed = (): never => fail('22P02', `malformed array literal: "${text}"`);
  const body = (/^\{(.*)\}$/s.exec(text.trim()) ?? malformed())[1].trim();
  if (body.startsWith('{')) unsupported('an array literal of several dimensions');
  const elements: Expr[] = [];
  for (ELEMENT.lastIndex = 0; ELEMENT.lastIndex < body.length; ) {
    const [, quoted, bare] = ELEMENT.exec(body) ?? malformed();
    const value = quoted?.replace(/\\(.)/gs, '$1') ?? (/^null\s*$/i.test(bare) ? null : bare.trimEnd());
    elements.push(literal(value, UNKNOWN));
  }
  return elements;
}
