/** Cells to values: the common spellings straight from their bytes, the rest by way of a string. */

import { QueryError } from '../../data/errors.js';
import { WORD } from '../../data/longs.js';
import { parseValue } from '../../data/text-forms.js';
import { type Exact, isNumeric, scaleOf, typeName } from '../../data/types.js';
import { type Block, NumberBuffer } from '../../storage/loading/block.js';
import { CELL_ROWS, type CellColumn, MISSING } from './cells.js';
import { DateTimeReader } from './dates.js';
import { readBoolean, spellsNull } from './evidence.js';
import { shown } from './faults.js';
import type { ColumnReading } from './inference.js';
import { PlainNumber, readNonFinite, readNumber, SAFE_DIGITS } from './numbers.js';

const POWERS_OF_TEN = Float64Array.from({ length: 39 }, (_, exponent) => Number(`1e${exponent}`));
const INTEGER_LIMITS: Readonly<Record<string, number>> = { smallint: 2 ** 15, integer: 2 ** 31 };

/** Far enough below a limit that the rounding of a double does not matter. */
const CLEARLY_BELOW = 1 - 1e-12;
const ZERO = 0x30;

const plain = new PlainNumber();
const dateTime = new DateTimeReader();
const numbers = new NumberBuffer();
const nulls = new Uint8Array(CELL_ROWS);

/** The block lasts until the next call. */
export function convertCells(cells: CellColumn, reading: ColumnReading): Block {
  const { kinds } = cells;
  const rows = kinds.length;
  let hasNulls = false;
  if (reading.type.kind === 'text') {
    hasNulls = kinds.includes(MISSING);
    if (hasNulls) for (let row = 0; row < rows; row++) nulls[row] = +(kinds[row] === MISSING);
    return { rows, nulls: hasNulls ? nulls : undefined, texts: cells };
  }
  const { values } = numbers.reset(CELL_ROWS);
  convertCommon(cells, reading, values);
  nulls.fill(0);
  for (let row = 0; row < rows; row++) {
    if (kinds[row] !== MISSING && !Number.isNaN(values[row])) continue;
    if (kinds[row] !== MISSING && convertLong(cells, row, reading)) continue;
    const value = kinds[row] === MISSING ? null : convertSpelled(cells, row, reading);
    numbers.set(row, value ?? 0);
    if (value !== null) continue;
    nulls[row] = 1;
    hasNulls = true;
  }
  return numbers.block(rows, hasNulls ? nulls : undefined);
}

/** Leaves NaN for a cell that is spelled in another way. */
function convertCommon(cells: CellColumn, { type, mark }: ColumnReading, values: Float64Array): void {
  switch (type.kind) {
    case 'boolean':
      convertBooleans(cells, values);
      return;
    case 'date':
    case 'timestamp':
      convertDateTimes(cells, type.kind === 'date', values);
      return;
    case 'double':
      convertDoubles(cells, mark === ',', values);
      return;
    case 'real':
    case 'interval':
      values.fill(Number.NaN);
      return;
    default: {
      const limit = type.kind === 'decimal' ? POWERS_OF_TEN[type.precision] : (INTEGER_LIMITS[type.kind] ?? Infinity);
      convertExact(cells, mark === ',', scaleOf(type), Math.min(limit, POWERS_OF_TEN[SAFE_DIGITS]), values);
    }
  }
}

function convertBooleans({ bytes, starts, ends }: CellColumn, values: Float64Array): void {
  for (let row = 0; row < starts.length; row++) {
    const value = readBoolean(bytes, starts[row], ends[row]);
    values[row] = value < 0 ? Number.NaN : value;
  }
}

function convertDateTimes({ bytes, starts, ends }: CellColumn, isDate: boolean, values: Float64Array): void {
  for (let row = 0; row < starts.length; row++) {
    values[row] = Number.NaN;
    if (!dateTime.readIso(bytes, starts[row], ends[row])) continue;
    const value = isDate ? dateTime.days : dateTime.timestamp;
    if (typeof value === 'number') values[row] = value;
  }
}

/** One division of two exact doubles is rounded correctly. */
function convertDoubles(
  { bytes, starts, ends, kinds, window }: CellColumn,
  hasComma: boolean,
  values: Float64Array,
): void {
  for (let row = 0; row < starts.length; row++) {
    values[row] = Number.NaN;
    if (kinds[row] === MISSING || !plain.read(bytes, starts[row], ends[row])) continue;
    if (plain.scale > 0 && plain.hasComma !== hasComma) continue;
    const isShort = plain.whole + plain.scale <= SAFE_DIGITS;
    values[row] = isShort ? plain.digits / POWERS_OF_TEN[plain.scale] : Number(window.text(starts[row], ends[row]));
  }
}

function convertExact(cells: CellColumn, hasComma: boolean, scale: number, limit: number, values: Float64Array): void {
  const { bytes, starts, ends, kinds } = cells;
  for (let row = 0; row < starts.length; row++) {
    values[row] = Number.NaN;
    if (kinds[row] === MISSING || !plain.read(bytes, starts[row], ends[row])) continue;
    if (plain.scale > scale || (plain.scale > 0 && plain.hasComma !== hasComma)) continue;
    // Adding zero turns -0 into 0.
    const value = plain.digits * POWERS_OF_TEN[scale - plain.scale] + 0;
    if (Math.abs(value) < limit) values[row] = value;
  }
}

/** A number of up to 64 bits: its low word comes from arithmetic that wraps, and its high word from the nearest double. */
function convertLong({ bytes, starts, ends }: CellColumn, row: number, { type, mark }: ColumnReading): boolean {
  if ((type.kind !== 'bigint' && type.kind !== 'decimal') || !plain.read(bytes, starts[row], ends[row])) return false;
  if (plain.scale !== scaleOf(type) || (plain.scale > 0 && plain.hasComma !== (mark === ','))) return false;
  const limit = Math.min(2 ** 63, type.kind === 'decimal' ? POWERS_OF_TEN[type.precision] : Infinity);
  if (!(Math.abs(plain.digits) < CLEARLY_BELOW * limit)) return false;
  let digits = 0;
  for (let at = starts[row]; at < ends[row]; at++)
    if (bytes[at] >= ZERO) digits = (Math.imul(digits, 10) + bytes[at] - ZERO) | 0;
  const low = plain.digits < 0 ? -digits | 0 : digits;
  numbers.setWords(row, low, Math.round((plain.digits - (low >>> 0)) / WORD) | 0);
  return true;
}

function convertSpelled({ starts, ends, window }: CellColumn, row: number, reading: ColumnReading): Exact | null {
  const spelling = window.text(starts[row], ends[row]).trim();
  if (spellsNull(spelling)) return null;
  try {
    return parseSpelling(spelling, reading);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    const problem = error.code === '22003' ? 'is out of range for' : 'is not a valid';
    const message = `${shown(spelling)} in column "${reading.name}" ${problem} ${typeName(reading.type)}`;
    throw window.fault(starts[row], error.code, message, 'Change the option types, or list the value in nulls.');
  }
}

function parseSpelling(spelling: string, { type, mark, order }: ColumnReading): Exact {
  if (type.kind === 'date' || type.kind === 'timestamp') {
    if (!dateTime.read(spelling, order)) throw new QueryError('22007', 'not a date');
    return type.kind === 'date' ? dateTime.days : dateTime.timestamp;
  }
  const text = (isNumeric(type) && readNumber(spelling, mark)?.text) || spelling;
  if (type.kind === 'double' && !Number.isNaN(Number(text)) && /^[-\d][\d.eE+-]*$/.test(text)) return Number(text);
  const value = (type.kind === 'double' ? readNonFinite(text) : undefined) ?? parseValue(text, type);
  return typeof value === 'bigint' ? value : Number(value);
}
