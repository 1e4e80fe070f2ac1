/** The first rows of a CSV file, and which of them is its header. */
import type { Input } from '../files.js';
import { Window, WindowTooSmall } from './cells.js';
import { type Dialect, FieldScanner } from './csv-records.js';
import { DATES, NUMBERS, noEvidence, observeSpelling, Reading, Trait } from './evidence.js';
import { Fault } from './faults.js';

const SAMPLE_BYTES = 1 << 20;
const SAMPLE_ROWS = 100;

export interface SampleRow {
  /** Its place in the file. */
  readonly start: number;
  readonly end: number;
  readonly cells: readonly string[];
  readonly filled: number;
  readonly isAllQuoted: boolean;
  readonly followsBlank: boolean;
}

export interface Sample {
  /** Blank ones are left out. */
  readonly rows: readonly SampleRow[];
  /** Why the rows end early. */
  readonly fault?: Fault;
}

export function sampleRows(input: Input, from: number, dialect: Dialect): Sample {
  const end = Math.min(input.size, from + SAMPLE_BYTES);
  const window = new Window(input, from, end, end === input.size);
  const fields = new FieldScanner(window, dialect);
  const rows: SampleRow[] = [];
  try {
    while (rows.length < SAMPLE_ROWS && fields.at < window.length) {
      const start = from + fields.at;
      const cells: string[] = [];
      let isAllQuoted = true;
      for (let more = true; more; isAllQuoted &&= fields.isQuoted) {
        more = fields.next();
        cells.push(window.text(fields.start, fields.end));
      }
      const filled = cells.filter((cell) => cell.trim() !== '').length;
      const followsBlank = start !== rows.at(-1)?.end;
      if (filled > 0) rows.push({ start, end: from + fields.at, cells, filled, isAllQuoted, followsBlank });
    }
  } catch (error) {
    if (error instanceof Fault) return { rows, fault: error };
    if (!(error instanceof WindowTooSmall)) throw error;
  }
  return { rows };
}

/** The most common number of fields, and of equally common ones the greatest. */
export function usualWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([a, countA], [b, countB]) => countB - countA || b - a)[0]?.[0] ?? 0;
}

/** The rows from the first of the table on. Those above count as a title only if a convincing header follows them. */
export function withoutTitle(rows: readonly SampleRow[]): readonly SampleRow[] {
  const width = usualWidth(rows);
  const isTitleLine = ({ cells, filled }: SampleRow): boolean =>
    (filled === 1 && cells[0].trim() !== '') || (cells[0].startsWith('#') && cells.length !== width);
  let first = 0;
  for (let at = 1; at < rows.length; at++) {
    const { cells, filled, followsBlank } = rows[at];
    const above = rows.slice(first, at);
    if (above.some((row) => row.cells.length === width && 2 * row.filled > width && !isTitleLine(row))) break;
    if (cells.length !== width || filled < 2 || above.some((row) => row.filled >= filled && !isTitleLine(row)))
      continue;
    const table = rows.slice(at);
    const isAllText = cells.every((cell) => ['text', 'none'].includes(kindOf([cell])));
    if (standsOut(table) || (isAllText && (followsBlank || (above.every(isTitleLine) && !isProse(table))))) first = at;
  }
  return rows.slice(first);
}

/** Lines such as `Smith, John` under a single word are one column and its name, not a table and its title. */
function isProse(rows: readonly SampleRow[]): boolean {
  return rows.length < 2 || isPadded(rows[0]);
}

/** As in `id, name, city`. */
export function isPadded(row: SampleRow | undefined): boolean {
  const cells = row?.cells.slice(1).filter((cell) => cell !== '') ?? [];
  return cells.length > 0 && cells.every((cell) => cell.startsWith(' '));
}

/** The first row is a header unless it has numbers or dates just where the rows below have them. */
export function hasHeader(rows: readonly SampleRow[]): boolean {
  const typed = rows[0].cells.filter((cell) => ['number', 'date'].includes(kindOf([cell])));
  const isYears = new Set(typed).size > 1 && typed.every((cell) => /^\s*(19|20)\d\d\s*$/.test(cell));
  return typed.length === 0 || isYears || standsOut(rows);
}

/** The first row has words, and nothing else, only over columns of numbers: `kg`, `%`. */
export function startsWithUnits([first, ...rest]: readonly SampleRow[]): boolean {
  if (rest.length < 2 || first.cells.length < 2) return false;
  return first.cells.every(
    (cell, column) =>
      cell.trim() === '' ||
      (kindOf([cell]) === 'text' && kindOf(rest.map(({ cells }) => cells[column] ?? '')) === 'number'),
  );
}

/** Some cell of the first row is not of the one type that lies below it. */
function standsOut([first, ...rest]: readonly SampleRow[]): boolean {
  return first.cells.some((cell, column) => {
    const below = rest.map(({ cells }) => cells[column] ?? '');
    return kindOf([cell, ...below]) === 'text' && !['text', 'none'].includes(kindOf(below));
  });
}

function kindOf(cells: readonly string[]): 'none' | 'text' | 'number' | 'date' | 'boolean' {
  const evidence = noEvidence(NUMBERS | DATES | Reading.boolean);
  for (const cell of cells) if (evidence.readings !== 0) observeSpelling(evidence, cell.trim(), true, 0);
  if (evidence.readings === 0) return 'text';
  if (!(evidence.traits & Trait.value)) return 'none';
  return evidence.readings & NUMBERS ? 'number' : evidence.readings & DATES ? 'date' : 'boolean';
}
