/** Finds a CSV file's delimiter, its column names, and where its rows begin and end. */

import { type Input, readLatin1 } from '../files.js';
import type { Format, RegisterOptions } from '../options.js';
import { MAX_COLUMNS, Window } from './cells.js';
import { type CsvLayout, type Dialect, NO_BYTE } from './csv-records.js';
import {
  hasHeader,
  isPadded,
  type Sample,
  type SampleRow,
  sampleRows,
  startsWithUnits,
  usualWidth,
  withoutTitle,
} from './csv-sample.js';
import { CR, Fault, LF, shown } from './faults.js';
import type { TextFile } from './text-file.js';

/** Where several fit equally well, the one that is rarest in ordinary text is meant. */
const DELIMITERS = ['\t', ';', ',', '|'];
const GLANCE_BYTES = 1 << 20;
const TOTAL_LABEL = /^(grand |sub)?totals?:?$|^(sum|summe|gesamt|totale|totaal):?$/i;

interface Candidate extends Sample {
  readonly dialect: Dialect;
}

export function csvFile(input: Input, from: number, options: RegisterOptions, format: Format): TextFile {
  const [announcement = '', announced] =
    /^"?sep=([^\r\n])"?(?:\r\n?|\n)/i.exec(readLatin1(input, from, from + 10)) ?? [];
  const top = Math.max(from + announcement.length, afterLines(input, from, options.skip ?? 0));
  const given = options.delimiter ?? announced;
  const { dialect, rows, fault } = bestCandidate(input, top, given ? [given] : DELIMITERS, options, format);
  if (rows.length === 0) throw fault ?? new Fault(top, '22P04', 'no row ends within a megabyte of this line');

  const [first] = rows;
  if (first.cells.length > MAX_COLUMNS) throw new Fault(first.start, '54000', `there are over ${MAX_COLUMNS} columns`);
  const isHeader = options.header ?? hasHeader(rows);
  const layout: CsvLayout = {
    format: 'csv',
    ...dialect,
    names: first.cells.map((cell) => (isHeader ? cell.trim() : '')),
    hasHeader: isHeader,
    quotesAll: rows.every(({ isAllQuoted }) => isAllQuoted) && first.cells.length > 1,
    nulls: options.nulls ?? [],
    keepBlankRows: options.keepBlankRows ?? false,
    padRows: options.padRows ?? false,
  };
  if (isHeader && options.subheader === undefined && startsWithUnits(rows.slice(1))) {
    const hint = 'Give the option subheader: 1 to leave it out, or subheader: 0 to read it as data.';
    throw new Fault(rows[1].start, '22P04', 'the row below the header looks like a row of units', hint);
  }
  const start = afterLines(input, isHeader ? first.end : first.start, options.subheader ?? 0);
  if (options.footer === undefined) refuseTotals(input, start, dialect, rows);
  return { input, layout, start, end: options.footer ? beforeLines(input, start, options.footer) : input.size };
}

function bestCandidate(
  input: Input,
  top: number,
  delimiters: readonly string[],
  options: RegisterOptions,
  format: Format,
): Candidate {
  const quote = options.quote === '' ? NO_BYTE : (options.quote ?? '"').charCodeAt(0);
  const attempt = (delimiter: number, trim = options.trim): Candidate => {
    const dialect = { delimiter, quote, escape: options.escape?.charCodeAt(0) ?? quote, trim: trim ?? false };
    const { rows, fault } = sampleRows(input, top, dialect);
    const table = options.skip === undefined && options.header !== false ? withoutTitle(rows) : rows;
    return trim === undefined && isPadded(table[0]) ? attempt(delimiter, true) : { dialect, rows: table, fault };
  };
  const candidates = delimiters.map((delimiter) => attempt(delimiter.charCodeAt(0)));
  const scores = candidates.map((candidate) => score(candidate, format));
  const best = Math.max(...scores);
  return best > 0 || candidates.length === 1 ? candidates[scores.indexOf(best)] : attempt(NO_BYTE);
}

/** Above all, the share of the file's first rows that have as many fields as the first of its table. */
function score({ dialect, rows, fault }: Candidate, format: Format): number {
  const width = rows[0]?.cells.length ?? 0;
  if (width < 2) return 0;
  const share = rows.filter(({ cells }) => cells.length === width).length / (rows.length + (fault ? 1 : 0));
  const isPromised = format === 'tsv' && dialect.delimiter === DELIMITERS[0].charCodeAt(0);
  const breadth = usualWidth(rows) === width ? 1 - 1 / width : 0;
  return share + (isPromised ? 1 : 0) + 1e-3 * rows.length + 1e-4 * breadth;
}

/** Read as data, a row of totals would silently double every sum. */
function refuseTotals(input: Input, start: number, dialect: Dialect, firstRows: readonly SampleRow[]): void {
  const lastLine = beforeLines(input, start, 1);
  const [last] = lastLine > start ? sampleRows(input, lastLine, dialect).rows : [];
  if (!last) return;
  const [label, ...figures] = last.cells.map((cell) => cell.trim()).filter((cell) => cell !== '');
  const isLabel = (row: SampleRow): boolean => row.start < lastLine && row.cells.includes(label);
  if (!TOTAL_LABEL.test(label) || firstRows.slice(1).some(isLabel)) return;
  if (figures.length === 0 || figures.some((cell) => /\p{L}/u.test(cell))) return;
  const hint = 'Give the option footer: 1 to leave it out, or footer: 0 to read it as data.';
  throw new Fault(lastLine, '22P04', `the last row, ${shown(label)}, looks like a row of totals`, hint);
}

function afterLines(input: Input, start: number, count: number): number {
  let at = start;
  for (let left = count; left > 0 && at < input.size; ) {
    const { bytes, length } = new Window(input, at, Math.min(input.size, at + GLANCE_BYTES + 1), true);
    let i = 0;
    for (; i < Math.min(length, GLANCE_BYTES) && left > 0; i++) {
      if (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF)) left--;
    }
    at += i;
  }
  return at;
}

/** Where the last `count` lines begin, not counting blank ones. */
function beforeLines(input: Input, start: number, count: number): number {
  const from = Math.max(start, input.size - GLANCE_BYTES);
  const lines = [...readLatin1(input, from, input.size).matchAll(/[^\r\n]+/g)].filter(([line]) =>
    /[^\s,;|]/.test(line),
  );
  return from + (lines.at(-count)?.index ?? 0);
}
