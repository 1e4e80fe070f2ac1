/** From the evidence of each column to its type, and to the one reading of its numbers or dates. */

import { QueryError } from '../../data/errors.js';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  INTEGER,
  INTERVAL,
  isNumeric,
  MAX_PRECISION,
  REAL,
  SMALLINT,
  type SqlType,
  TEXT,
  TIMESTAMP,
  UNKNOWN,
} from '../../data/types.js';
import type { RegisterOptions } from '../options.js';
import type { DateOrder } from './dates.js';
import { DATES, type Evidence, MARK_READINGS, NUMBERS, Reading, Trait } from './evidence.js';
import { Fault, shown } from './faults.js';
import { type DecimalMark, SAFE_DIGITS } from './numbers.js';
import type { TextLayout } from './text-file.js';

export interface ColumnReading {
  readonly name: string;
  readonly type: SqlType;
  readonly mark: DecimalMark;
  readonly order: DateOrder | undefined;
}

/** A double is printed with up to this many digits, but so long a number with so few decimals is no double. */
const PRINTED_DOUBLE_DIGITS = 17;
const FIXED_SCALE = 6;
const EITHER_ORDER = Reading.dmy | Reading.mdy;

/** The readings that are open before any cell is seen. */
export function allowedReadings({ format }: TextLayout, { decimal: mark, dateOrder }: RegisterOptions): number {
  const numbers = format === 'json' ? Reading.point : mark ? MARK_READINGS[mark] : NUMBERS;
  return numbers | Reading.boolean | (dateOrder ? Reading[dateOrder] : EITHER_ORDER);
}

/** What the options alone say. A declared column falls back on it when a cell, such as 007, rules out every reading. */
function chosenReadings({ format }: TextLayout, { decimal: mark, dateOrder }: RegisterOptions): number {
  return (mark && format === 'csv' ? MARK_READINGS[mark] : 0) | (dateOrder ? Reading[dateOrder] : 0);
}

/** What settles a reading when the column's own cells do not. */
interface Surroundings {
  /** The evidence of every column: one that can be read in only one way shows the habit of the file. */
  readonly columns: readonly Evidence[];
  readonly layout: TextLayout;
  readonly options: RegisterOptions;
}

export function readingOf(
  name: string,
  evidence: Evidence,
  declared: SqlType | undefined,
  { columns, layout, options }: Surroundings,
): ColumnReading {
  const wanted = declared ?? inferType(evidence, Reading.point);
  const readings = evidence.readings || chosenReadings(layout, options);
  const settle = (choices: number): number => {
    const own = readings & choices;
    if (own !== choices || !evidence.doubt) return own;
    const habits = columns.map((column) => column.readings & choices).filter((left) => left !== choices);
    const habit = habits.reduce((all, left) => all | left, 0);
    return (habit !== choices && habit) || byConvention(name, evidence.doubt, choices, layout);
  };
  const isDate = wanted.kind === 'date' || wanted.kind === 'timestamp';
  const orders = isDate ? settle(EITHER_ORDER) || readings : 0;
  const order = (['dmy', 'mdy', 'ymd'] as const).find((candidate) => orders & Reading[candidate]);
  const mark = isNumeric(wanted) && settle(NUMBERS) === Reading.comma ? ',' : '.';
  return { name, type: declared ?? inferType(evidence, MARK_READINGS[mark]), mark, order };
}

function byConvention(
  name: string,
  doubt: NonNullable<Evidence['doubt']>,
  choices: number,
  layout: TextLayout,
): number {
  const { spelling, offset } = doubt;
  const value = `${shown(spelling)} in column "${name}"`;
  if (choices === EITHER_ORDER) {
    if (/^\d+\./.test(spelling)) return Reading.dmy;
    const hint = "Give the option dateOrder: 'dmy' or 'mdy'.";
    throw new Fault(offset, '22007', `the date ${value} is ambiguous: its day or its month may be first`, hint);
  }
  // Those who write a decimal comma put semicolons between their fields, never commas.
  const delimiter = layout.format === 'csv' ? String.fromCharCode(layout.delimiter) : ',';
  if (delimiter === ',' || (delimiter !== ';' && !spelling.includes(','))) return Reading.point;
  const cause = 'its mark may set off decimals or thousands';
  throw new Fault(
    offset,
    '22P02',
    `the number ${value} is ambiguous: ${cause}`,
    "Give the option decimal: '.' or ','.",
  );
}

function inferType(evidence: Evidence, markReading: number): SqlType {
  const { readings, traits, whole, scale, significant } = evidence;
  if (traits & Trait.nested) return UNKNOWN;
  if (readings === 0 || !(traits & Trait.value)) return TEXT;
  if (readings & Reading.boolean) return BOOLEAN;
  if (readings & DATES) return traits & Trait.time ? TIMESTAMP : DATE;
  if (traits & Trait.float) return DOUBLE;
  if (!(traits & markReading)) {
    if (!(traits & Trait.beyondBigint)) return BIGINT;
    return whole <= MAX_PRECISION ? decimal(MAX_PRECISION, 0) : TEXT;
  }
  const losesDigits = whole > SAFE_DIGITS || significant > (scale <= FIXED_SCALE ? SAFE_DIGITS : PRINTED_DOUBLE_DIGITS);
  return losesDigits && whole + scale <= MAX_PRECISION ? decimal(MAX_PRECISION, scale) : DOUBLE;
}

const TYPE_NAMES: readonly (readonly [RegExp, SqlType])[] = [
  [/^bool(ean)?$/, BOOLEAN],
  [/^(smallint|int2)$/, SMALLINT],
  [/^int(eger|4)?$/, INTEGER],
  [/^(bigint|int8)$/, BIGINT],
  [/^(real|float4)$/, REAL],
  [/^(double(precision)?|float8?)$/, DOUBLE],
  [/^(text|varchar)$/, TEXT],
  [/^date$/, DATE],
  [/^timestamp$/, TIMESTAMP],
  [/^interval$/, INTERVAL],
];

export function declaredType(written: string): SqlType {
  const name = written.toLowerCase().replace(/\s/g, '');
  const [, precision, scale = 0] = /^(?:decimal|numeric)\((\d+)(?:,(\d+))?\)$/.exec(name) ?? [];
  if (+precision >= 1 && +precision <= MAX_PRECISION && +scale <= +precision) return decimal(+precision, +scale);
  const type = TYPE_NAMES.find(([pattern]) => pattern.test(name))?.[1];
  if (type) return type;
  throw new QueryError('42704', `type "${written}" in the option types does not exist`, {
    hint: 'The types are BOOLEAN, SMALLINT, INTEGER, BIGINT, DECIMAL(p,s), REAL, DOUBLE, TEXT, DATE, TIMESTAMP and INTERVAL.',
  });
}
