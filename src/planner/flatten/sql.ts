/** Pieces of SQL text that know when they need parentheses. */
import { QueryError } from '../../data/errors.js';

/** How tightly an operator binds. The three dialects agree on these; any other operator counts as a comparison. */
export const Precedence = { or: 1, and: 2, not: 3, comparison: 4, sum: 5, product: 6, atom: 7 } as const;

export class Sql {
  constructor(
    readonly text: string,
    readonly precedence: number = Precedence.atom,
  ) {}

  /** As the operand of an operator that binds so tightly. */
  within(precedence: number): string {
    return this.precedence >= precedence ? this.text : `(${this.text})`;
  }

  /** Safe in any place. */
  toString(): string {
    return this.within(Precedence.atom);
  }
}

export type Operand = Sql | string | number;

const asSql = (operand: Operand): Sql => (operand instanceof Sql ? operand : new Sql(String(operand)));

export function list(items: readonly Operand[]): string {
  return items.map((item) => asSql(item).text).join(', ');
}

export function invoke(name: string, ...args: readonly Operand[]): Sql {
  return new Sql(`${name}(${list(args)})`);
}

export function cast(value: Operand, type: string): Sql {
  return new Sql(`CAST(${asSql(value).text} AS ${type})`);
}

export function comparison(left: Operand, operator: string, right: Operand): Sql {
  return new Sql(
    `${asSql(left).within(Precedence.sum)} ${operator} ${asSql(right).within(Precedence.sum)}`,
    Precedence.comparison,
  );
}

export function arithmetic(left: Operand, operator: string, right: Operand): Sql {
  const precedence = operator === '+' || operator === '-' ? Precedence.sum : Precedence.product;
  return new Sql(`${asSql(left).within(precedence)} ${operator} ${asSql(right).within(precedence + 1)}`, precedence);
}

/** For an operator whose precedence differs between the dialects. */
export function infix(left: Operand, operator: string, right: Operand): Sql {
  return new Sql(`${left} ${operator} ${right}`, Precedence.comparison);
}

export function connect(operator: 'and' | 'or', terms: readonly Sql[]): Sql {
  const precedence = Precedence[operator];
  return new Sql(terms.map((term) => term.within(precedence)).join(` ${operator.toUpperCase()} `), precedence);
}

/** when, then, when, then, …, else. */
export function choose(...parts: readonly Operand[]): Sql {
  const words = parts.map((part, at) => {
    const keyword = at % 2 === 1 ? 'THEN' : at === parts.length - 1 ? 'ELSE' : 'WHEN';
    return `${keyword} ${asSql(part).text}`;
  });
  return new Sql(`CASE ${words.join(' ')} END`);
}

/** Thrown where the dialect's name is not at hand. */
export class Inexpressible extends Error {
  inDialect(title: string): QueryError {
    return new QueryError('0A000', `${this.message} cannot be expressed in ${title}`);
  }
}

export function refuse(feature: string): never {
  throw new Inexpressible(feature);
}
