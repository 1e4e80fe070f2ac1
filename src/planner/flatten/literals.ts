import { unpackInterval } from '../../data/interval.js';
import { formatValue } from '../../data/text-forms.js';
import { type Exact, isExactNumber, scaleOf } from '../../data/types.js';
import type { Literal } from '../../plan/expr.js';
import type { Dialect } from './dialect.js';
import { cast, Precedence, refuse, Sql } from './sql.js';

/** A literal with its type. */
export function literalSql(dialect: Dialect, literal: Literal): Sql {
  const { value, type } = literal;
  const typed = (text: string | Sql): Sql => cast(text, dialect.typeName(type));
  if (value === null) return typed('NULL');
  const text = formatValue(value, type);
  switch (type.kind) {
    case 'boolean':
      return new Sql(text.toUpperCase());
    case 'smallint':
    case 'integer':
    case 'bigint':
    case 'decimal': {
      const showsType = type.kind === 'integer' ? value !== -(2 ** 31) : scaleOf(type) > 0;
      return showsType ? numberSql(text) : typed(text);
    }
    case 'real':
    case 'double':
      return typed(`'${text}'`);
    case 'date':
    case 'timestamp':
      if (!/^\d{4}-[^B]*$/.test(text)) refuse('a date outside the years 1 to 9999');
      return new Sql(`${dialect.typeName(type)} '${text}'`);
    case 'interval':
      return new Sql(`${dialect.typeName(type)} '${intervalText(value as Exact)}'`);
    default:
      if (text.includes('\0')) refuse('a text with the character U+0000');
      return new Sql(dialect.quoteText(text));
  }
}

/** A literal beside a value of its type, from which the dialect infers it. */
export function untypedSql(dialect: Dialect, literal: Literal): Sql {
  const { value, type } = literal;
  if (value === null) return new Sql('NULL');
  return isExactNumber(type) && typeof value === 'number'
    ? numberSql(formatValue(value, type))
    : literalSql(dialect, literal);
}

function numberSql(text: string): Sql {
  return new Sql(text, text.startsWith('-') ? Precedence.sum : Precedence.atom);
}

function intervalText(packed: Exact): string {
  const { months, days, micros } = unpackInterval(packed);
  const [seconds, rest] = [BigInt(micros) / 1_000_000n, BigInt(micros) % 1_000_000n];
  const parts = Object.entries({ months, days, seconds, microseconds: rest }).filter(([, n]) => Number(n) !== 0);
  return parts.map(([unit, n]) => `${n} ${unit}`).join(' ') || '0 days';
}
