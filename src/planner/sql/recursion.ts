/** The body of a CTE under WITH RECURSIVE. */

import type { SelectStmt } from 'libpg-query';
import { decimal, INEXACT_DECIMAL, MAX_PRECISION, type SqlType, sameType, typeName } from '../../data/types.js';
import { newColumn, twinOf } from '../../plan/expr.js';
import { bindQuery } from './bind.js';
import type { Binding, BoundQuery, Output } from './binding.js';
import type { Surroundings } from './block.js';
import { fail, unsupported } from './errors.js';
import { hasRowLimit } from './row-limits.js';
import { asBranch, commonTypes, unite } from './set-operations.js';

let recursionsMade = 0;

export function newRecursionId(): number {
  return ++recursionsMade;
}

export class Recursion {
  readonly #id = newRecursionId();
  #binding: Binding | undefined;
  /** The columns of the work table, known once the seed is bound. */
  #outputs: readonly Output[] | undefined;
  #isUsed = false;

  constructor(readonly name: string) {}

  /** Whether this one was begun while the other was being bound, given that both still are. */
  isWithin(other: Recursion): boolean {
    return this.#id > other.#id;
  }

  bind(statement: SelectStmt, around: Surroundings): BoundQuery {
    this.#binding = around.binding;
    if (statement.op !== 'SETOP_UNION') return bindQuery(statement, around);
    return bindQuery(statement, around, (union, inside) => this.#bindUnion(union, inside));
  }

  workTable(location: number | undefined): BoundQuery {
    if (!this.#outputs) {
      fail('42P19', `recursive query "${this.name}" may refer to itself only in the last term of a UNION`, location);
    }
    if (this.#isUsed) {
      fail('42P19', `recursive reference to query "${this.name}" must not appear more than once`, location);
    }
    this.#isUsed = true;
    this.#binding?.selfReferences.push({ recursion: this, location });
    const columns = this.#outputs.map(({ column }) => twinOf(column));
    return {
      plan: { kind: 'workTable', id: this.#id, columns },
      outputs: columns.map((column) => ({ name: column.name, column })),
    };
  }

  #bindUnion(union: SelectStmt, around: Surroundings): BoundQuery {
    const seed = bindQuery(union.larg as SelectStmt, around);
    let types = seed.outputs.map(({ column }) => withAllDigits(column.type));
    for (let round = 0; ; round++) {
      const outputs = seed.outputs.map(({ name }, i) => ({ name, column: newColumn(name, types[i]) }));
      const step = this.#bindStep(union.rarg as SelectStmt, outputs, around);
      if (!this.#isUsed) return unite([seed, step], union.all ?? false);
      if (union.sortClause || hasRowLimit(union)) unsupported('ORDER BY, LIMIT or OFFSET in a recursive query');

      const overall = commonTypes([{ plan: seed.plan, outputs }, step], 'UNION');
      if (overall.every((type, i) => sameType(type, types[i]))) {
        const columns = outputs.map(({ column }) => column);
        const terms = { seed: asBranch(seed, types), step: asBranch(step, types) };
        return { plan: { kind: 'recursive', id: this.#id, ...terms, distinct: !union.all, columns }, outputs };
      }
      types = types.map((type, i) => this.#widened(type, overall[i], i, round >= types.length));
    }
  }

  #bindStep(step: SelectStmt, outputs: readonly Output[], around: Surroundings): BoundQuery {
    const { binding } = around;
    this.#outputs = outputs;
    this.#isUsed = false;
    const query = bindQuery(step, around);
    const own = binding.selfReferences.findIndex(({ recursion }) => recursion === this);
    if (own >= 0) binding.selfReferences.splice(own, 1);
    return query;
  }

  /** PostgreSQL's NUMERIC has no fixed scale. A DECIMAL takes that of the step, or is DOUBLE if that keeps growing. */
  #widened(type: SqlType, overall: SqlType, position: number, keepsGrowing: boolean): SqlType {
    if (sameType(type, overall)) return type;
    if (type.kind === 'decimal') return keepsGrowing ? INEXACT_DECIMAL : withAllDigits(overall);
    const column = `recursive query "${this.name}" column ${position + 1}`;
    const message = `${column} has type ${typeName(type)} in non-recursive term but type ${typeName(overall)} overall`;
    return fail('42804', message, undefined, 'Cast the output of the non-recursive term to the correct type.');
  }
}

export function withAllDigits(type: SqlType): SqlType {
  return type.kind === 'decimal' ? decimal(MAX_PRECISION, type.scale) : type;
}
