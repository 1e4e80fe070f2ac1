/** Functions in FROM. */

import type { FuncCall, Node, RangeFunction } from 'libpg-query';
import { BIGINT } from '../../data/types.js';
import { ONE_ROW } from '../../plan/build.js';
import { literal, newColumn } from '../../plan/expr.js';
import { bindElements } from './arrays.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { unsupported } from './errors.js';
import { inOrder, numbered, type Sequence, zip } from './expansion.js';
import type { Source } from './names.js';
import { aliased } from './names.js';
import { outputName } from './output-names.js';
import { withOwnColumns } from './shapes.js';
import { itemsOf, match, stringsOf } from './syntax.js';
import type { Target } from './targets.js';
import { planOfRows } from './values.js';

export function bindTableFunction(
  { functions = [], alias, ordinality, coldeflist }: RangeFunction,
  block: Block,
): Source {
  if (coldeflist) unsupported('a column definition list');
  const calls = functions.flatMap((entry) => separateArrays(itemsOf(entry)[0]));
  const isNumbered = ordinality || calls.length > 1;
  const parts = calls.map((node) => bindCall(node, isNumbered, block));
  const values = parts.map(({ name, expr }) => ({ name: (parts.length === 1 && alias?.aliasname) || name, expr }));

  const rows = zip(parts);
  const place = ordinality ? [{ name: 'ordinality', expr: rows.place }] : [];
  const all = [...values, ...place];
  const { plan, columns } = withOwnColumns(isNumbered ? inOrder(rows) : rows.plan, all);
  const shown = all.map(({ name }, i) => ({ name, expr: columns[i] }));
  return { plan, names: aliased(shown, alias, parts[0].name) };
}

function asUnnest(node: Node): FuncCall | undefined {
  const call = match(node, 'FuncCall');
  return stringsOf(call?.funcname).at(-1) === 'unnest' ? call : undefined;
}

/** `unnest(a, b)` means `ROWS FROM (unnest(a), unnest(b))`. */
function separateArrays(node: Node): Node[] {
  const call = asUnnest(node);
  return call?.args?.map((arg) => ({ FuncCall: { ...call, args: [arg] } })) ?? [node];
}

function bindUnnest(call: FuncCall, block: Block): Sequence & Target {
  const { type, values } = bindElements(call, block);
  const [expr, place] = [newColumn('unnest', type), newColumn('ordinality', BIGINT)];
  const rows = values.map((value, i) => [value, literal(i + 1, BIGINT)]);
  return { plan: planOfRows(rows, [expr, place], block.binding.deferred), name: 'unnest', expr, place };
}

/** A function that returns no set gives one row. */
function bindCall(node: Node, isNumbered: boolean, block: Block): Sequence & Target {
  const unnest = asUnnest(node);
  if (unnest) return bindUnnest(unnest, block);
  const expr = bindExpr(node, block);
  const name = outputName(node, expr);
  const input = block.binding.deferred.attach(ONE_ROW, [expr]);
  const rows = isNumbered && input.kind === 'expand' ? numbered(input) : { plan: input, place: literal(1, BIGINT) };
  const values = [{ name, expr }, ...(isNumbered ? [{ name: 'place', expr: rows.place }] : [])];
  const { plan, columns } = withOwnColumns(rows.plan, values);
  return { plan, name, expr: columns[0], place: columns[1] ?? rows.place };
}
