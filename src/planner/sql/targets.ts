/** The select list, and the ways in which other clauses refer to it. */

import type { Node } from 'libpg-query';
import type { Expr } from '../../plan/expr.js';
import { bindExpr } from './bind.js';
import type { Block } from './block.js';
import { fail } from './errors.js';
import { LIMITS, tooComplex } from './limits.js';
import { named } from './names.js';
import { outputName } from './output-names.js';
import { expandStar, isStar, resolveColumn } from './references.js';
import { readable } from './shapes.js';
import { bareName, each, integerOf, locationOf, match } from './syntax.js';

export interface Target {
  readonly name: string;
  readonly expr: Expr;
}

export function bindTargets(nodes: readonly Node[] | undefined, block: Block): TargetList {
  block.clause = 'SELECT';
  const targets = each(nodes, 'ResTarget').flatMap(({ name, val }): Target | readonly Target[] => {
    const reference = match(val, 'ColumnRef');
    if (reference && isStar(reference)) return expandStar(reference, block);
    if (reference && name === undefined) {
      const value = resolveColumn(reference, block);
      readable(value.expr, reference.location);
      return value;
    }
    const expr = bindExpr(val, block);
    return { name: name ?? outputName(val as Node, expr), expr };
  });
  if (targets.length > LIMITS.outputColumns)
    throw tooComplex('columns in a select list', LIMITS.outputColumns, '54011');
  return new TargetList(targets, block);
}

export class TargetList {
  /** Those that the user sees, then those that only ORDER BY and DISTINCT ON need. */
  all: Target[];
  readonly shown: number;

  constructor(
    targets: readonly Target[],
    readonly block: Block,
  ) {
    this.all = [...targets];
    this.shown = targets.length;
  }

  /** The target that a number or a bare name in the current clause stands for, if it is one of these. */
  referredToBy(node: Node): number | undefined {
    const { clause } = this.block;
    const name = bareName(node);
    if (name !== undefined) return this.#named(name, locationOf(node));
    if (!match(node, 'A_Const')) return undefined;
    const number = integerOf(node) ?? fail('42601', `non-integer constant in ${clause}`, locationOf(node));
    if (number < 1 || number > this.shown) {
      fail('42P10', `${clause} position ${number} is not in select list`, locationOf(node));
    }
    return number - 1;
  }

  /** As `referredToBy`, but any other expression finds its like, or is added unseen. So does a field of a row. */
  positionOf(node: Node, isField: boolean): number {
    const referred = isField ? undefined : this.referredToBy(node);
    if (referred !== undefined) return referred;
    const expr = bindExpr(node, this.block);
    const identity = this.block.identity(expr);
    const position = this.all.findIndex((target) => this.block.identity(target.expr) === identity);
    return position >= 0 ? position : this.all.push({ name: 'key', expr }) - 1;
  }

  rewrite(map: (expr: Expr, position: number) => Expr): void {
    this.all = this.all.map(({ name, expr }, position) => ({ name, expr: map(expr, position) }));
  }

  #named(name: string, location: number | undefined): number | undefined {
    const { block } = this;
    const shown = this.all.slice(0, this.shown);
    const isInput = block.names.columns.some((column) => column.name === name);
    const found = isInput ? shown.filter((target) => target.name === name) : named(shown, name);
    if (found.some(({ expr }) => block.identity(expr) !== block.identity(found[0].expr))) {
      fail('42702', `${block.clause} "${name}" is ambiguous`, location);
    }
    return found.length > 0 ? shown.indexOf(found[0]) : undefined;
  }
}
