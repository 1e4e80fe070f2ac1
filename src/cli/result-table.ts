import { contentsOf, type Result } from '../api/result.js';
import { formatValue } from '../data/text-forms.js';
import { isNumeric } from '../data/types.js';
import { valueReader } from '../data/values.js';
import { drawTable } from './table.js';
import { plural } from './text.js';

const ROWS_AT_A_TERMINAL = 100;

export interface Room {
  /** Of the terminal, if the table is for one. */
  readonly width?: number;
  readonly maxRows?: number;
}

/** A result as lines for people. Whatever is left out, the last line says so. */
export function resultLines(
  result: Result,
  { width, maxRows = width ? ROWS_AT_A_TERMINAL : Infinity }: Room,
): string[] {
  const { fields, batches } = contentsOf(result);
  if (fields.length === 0 && result.rowCount === 0) return [];
  const rows: string[][] = [];
  for (const batch of batches) {
    if (batch.rows === 0 || rows.length >= maxRows) continue;
    const readers = fields.map(({ type }, i) => valueReader(batch.vectors[i], type));
    for (let row = 0; row < batch.rows && rows.length < maxRows; row++) {
      const values = readers.map((read) => read(row));
      rows.push(values.map((value, i) => (value === null ? 'NULL' : formatValue(value, fields[i].type))));
    }
  }
  const columns = fields.map(({ name, type }) => ({ title: name, isNumeric: isNumeric(type) }));
  const { lines, hiddenColumns } = drawTable(columns, rows, width);
  const notes = [plural(result.rowCount, 'row')];
  if (rows.length < result.rowCount) notes.push(`the first ${rows.length} shown`);
  if (hiddenColumns > 0) notes.push(`${plural(hiddenColumns, 'more column')} not shown`);
  return [...lines, `(${notes.join(', ')})`];
}
