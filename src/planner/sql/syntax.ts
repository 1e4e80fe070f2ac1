/** Reading the parser's tree, in which a node is `{ Kind: fields }` and zero, false and empty fields are left out. */
import type { Node, RangeVar, SelectStmt } from 'libpg-query';
import { fail, unsupported } from './errors.js';

type KeysOf<T> = T extends unknown ? keyof T : never;
export type NodeKind = KeysOf<Node>;
export type FieldsOf<Kind extends NodeKind> = Extract<Node, Record<Kind, unknown>>[Kind];

export function kindOf(node: Node): NodeKind {
  return Object.keys(node)[0] as NodeKind;
}

export function match<Kind extends NodeKind>(node: Node | undefined, kind: Kind): FieldsOf<Kind> | undefined {
  return (node as Record<Kind, FieldsOf<Kind>> | undefined)?.[kind];
}

/** For a list whose kind of node the grammar fixes. */
export function each<Kind extends NodeKind>(nodes: readonly Node[] | undefined, kind: Kind): FieldsOf<Kind>[] {
  return (nodes ?? []).map((node) => match(node, kind) as FieldsOf<Kind>);
}

export function itemsOf(list: Node | undefined): Node[] {
  return match(list, 'List')?.items ?? [];
}

export function stringsOf(nodes: readonly Node[] | undefined): string[] {
  return (nodes ?? []).map((node) => match(node, 'String')?.sval ?? '*');
}

/** The name of a function, operator or type, which may be written with its schema. */
export function builtInName(nodes: readonly Node[] | undefined): string {
  const names = stringsOf(nodes);
  if (names.length > 1 && names[0] !== 'pg_catalog') fail('3F000', `schema "${names[0]}" does not exist`);
  return names[names.length - 1];
}

export function isOwnSchema(schema: string | undefined): boolean {
  return schema === undefined || schema === 'public' || schema === 'pg_temp';
}

export function relationName({ catalogname, schemaname, relname = '', location }: RangeVar): string {
  if (catalogname) unsupported('a reference to another database', location);
  if (!isOwnSchema(schemaname)) fail('42P01', `relation "${schemaname}.${relname}" does not exist`, location);
  return relname;
}

/** The fields of a row that is sorted or grouped, or else the value itself. */
export function fieldsOfRow(node: Node): Node[] {
  const row = match(node, 'RowExpr');
  return row ? (row.args ?? []).flatMap(fieldsOfRow) : [node];
}

export function integerOf(node: Node): number | undefined {
  const integer = match(node, 'A_Const')?.ival;
  return integer && (integer.ival ?? 0);
}

/** The name in a column reference that has no qualifier. */
export function bareName(node: Node): string | undefined {
  const fields = match(node, 'ColumnRef')?.fields;
  return fields?.length === 1 ? match(fields[0], 'String')?.sval : undefined;
}

export function selectOf(node: Node | undefined): SelectStmt {
  return match(node, 'SelectStmt') ?? unsupported('a statement other than a query in this place');
}

export function locationOf(node: Node | undefined): number | undefined {
  return node && (Object.values(node)[0] as { location?: number } | undefined)?.location;
}

/** The relations that a statement names. Loops, because the depth of the tree is not yet checked. */
export function relationNamesIn(root: object): string[] {
  const found: string[] = [];
  const stack = [root as Record<string, unknown>];
  for (let parent = stack.pop(); parent; parent = stack.pop()) {
    for (const key in parent) {
      const child = parent[key];
      if (key === 'RangeVar') found.push((child as RangeVar).relname as string);
      else if (typeof child === 'object' && key !== 'ColumnRef' && key !== 'A_Const') {
        stack.push(child as Record<string, unknown>);
      }
    }
  }
  return found;
}

const PLACES = /"(?:location|\w*list_start|\w*list_end)":-?\d+/g;

/** Equal for trees that are written alike, wherever they stand. */
export function syntaxKey(tree: object | string): string {
  return JSON.stringify(tree).replace(PLACES, '');
}
