import type { Dice } from './dice.js';

/**
 * The generator's types. They say more than SQL's, so that no expression raises an error or rounds by chance:
 *
 *   integer   a whole number small enough for any arithmetic
 *   bigint    a whole number of any size, up to the limits of its SQL type
 *   double    a multiple of a small power of two, or not finite, so that sums are exact in any order
 *   ratio     a quotient, DOUBLE here and maybe NUMERIC in PostgreSQL: compared and shown, never computed with
 */
export type Type =
  'boolean' | 'integer' | 'bigint' | 'decimal' | 'double' | 'ratio' | 'text' | 'date' | 'timestamp' | 'interval';

export const COMPARISONS = ['=', '<>', '<', '<=', '>', '>='];
export const INEQUALITIES = ['<', '<=', '>', '>='];

export function anyType(dice: Dice): Type {
  if (dice.chance(0.45)) return 'integer';
  if (dice.chance(0.6)) return dice.pick(['text', 'text', 'decimal', 'bigint', 'double', 'date']);
  return dice.pick(['boolean', 'boolean', 'timestamp', 'interval', 'ratio']);
}

/** A type that compares with `type`: mostly itself. */
export function comparableType(dice: Dice, type: Type): Type {
  if (dice.chance(0.85)) return type;
  const others: Partial<Record<Type, Type[]>> = {
    integer: ['bigint', 'decimal', 'double', 'ratio'],
    bigint: ['integer', 'decimal'],
    decimal: ['integer', 'bigint'],
    double: ['integer'],
    ratio: ['integer'],
    date: ['timestamp'],
    timestamp: ['date'],
  };
  return dice.pick(others[type] ?? [type]);
}

/** Few values, so that rows meet. They are written as the text that a cast reads. */
export const COMMON_VALUES: Record<Type, readonly string[]> = {
  boolean: ['true', 'false'],
  integer: ['0', '1', '2', '3', '4'],
  bigint: ['0', '1', '2', '3', '5'],
  decimal: ['0.0', '1.0', '1.5', '2.00', '0.10', '-2.25'],
  double: ['0', '1', '1.5', '2', '-0.25'],
  ratio: ['0.5', '1', '2.5'],
  text: ['a', 'b', 'ab', 'B', ''],
  date: ['2024-01-31', '2024-02-29', '2024-03-01', '2023-12-31'],
  timestamp: ['2024-01-31 00:00:00', '2024-02-29 12:30:00', '2024-03-01 00:00:00', '2023-12-31 23:59:59.5'],
  interval: ['1 day', '24 hours', '1 mon', '-3 days', '01:30:00', '1 year 2 mons'],
};

/** The last two sort one way by their UTF-8 bytes, and the other way in JavaScript. */
export const ODD_TEXTS = [
  "it's",
  'a%',
  'a_b',
  'a ',
  ' a',
  'a\\b',
  'abababababababab1',
  'abababababababab2',
  `${'long, '.repeat(50)}é`,
  'ÄÖ Привет',
  '日本',
  '～',
  '😀',
];

export const SQL_TYPES: Record<Type, string> = {
  boolean: 'boolean',
  integer: 'integer',
  bigint: 'bigint',
  decimal: 'numeric(12,2)',
  double: 'float8',
  ratio: 'float8',
  text: 'text',
  date: 'date',
  timestamp: 'timestamp',
  interval: 'interval',
};

export function quote(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

export function spell(type: Type, value: string): string {
  switch (type) {
    case 'boolean':
    case 'integer':
    case 'bigint':
    case 'decimal':
      return value.startsWith('-') ? `(${value})` : value;
    case 'double':
    case 'ratio':
      return `${quote(value)}::float8`;
    case 'text':
      return quote(value);
    default:
      return `${type.toUpperCase()} ${quote(value)}`;
  }
}

const RARE_LITERALS: Partial<Record<Type, readonly string[]>> = {
  integer: ['-1', '7', '255', '256', '9000'],
  bigint: ['2147483647', '4294967296', '9007199254740993', '-9223372036854775807'],
  decimal: ['0.005', '1.499', '90071992547409.93'],
  double: ['NaN', 'Infinity'],
  text: ['aa', 'zz', ...ODD_TEXTS],
};

export function literal(dice: Dice, type: Type): string {
  if (dice.chance(0.04)) return `NULL::${SQL_TYPES[type]}`;
  return spell(type, dice.pick((dice.chance(0.12) && RARE_LITERALS[type]) || COMMON_VALUES[type]));
}
