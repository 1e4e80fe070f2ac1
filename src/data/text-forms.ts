/** Values to and from the text that PostgreSQL prints and reads. */
import { invalidInput } from './failures.js';
import { formatDate, formatTimestamp, parseDate, parseTimestamp } from './text-forms/dates.js';
import { formatInterval, parseInterval } from './text-forms/intervals.js';
import {
  formatDecimal,
  formatFloat,
  parseDecimal,
  parseFloating,
  parseInteger,
  trimSpace,
} from './text-forms/numbers.js';
import { BOOLEAN, type Exact, type SqlType, type Value } from './types.js';

/** A BOOLEAN is `true` or `false`, as a cast to TEXT has it. */
export function formatValue(value: Value, type: SqlType): string {
  if (value === null) return 'NULL';
  switch (type.kind) {
    case 'decimal':
      return formatDecimal(value as Exact, type.scale);
    case 'real':
    case 'double':
      return formatFloat(value as number, type);
    case 'date':
      return formatDate(value as number);
    case 'timestamp':
      return formatTimestamp(value as Exact);
    case 'interval':
      return formatInterval(value as Exact);
    default:
      return String(value);
  }
}

export function parseValue(text: string, type: SqlType): Value {
  switch (type.kind) {
    case 'boolean':
      return parseBoolean(text);
    case 'smallint':
    case 'integer':
    case 'bigint':
      return parseInteger(text, type);
    case 'decimal':
      return parseDecimal(text, type);
    case 'real':
    case 'double':
      return parseFloating(text, type);
    case 'date':
      return parseDate(text);
    case 'timestamp':
      return parseTimestamp(text);
    case 'interval':
      return parseInterval(text);
    default:
      return text;
  }
}

function parseBoolean(text: string): boolean {
  const word = trimSpace(text).toLowerCase();
  if (/^(t|tr|tru|true|y|ye|yes|on|1)$/.test(word)) return true;
  return /^(f|fa|fal|fals|false|n|no|of|off|0)$/.test(word) ? false : invalidInput(BOOLEAN, text);
}
