/** Aligned tables that fit a width: first text is cut short, then columns are left out. Numbers are never cut. */
import { printable } from './text.js';
import { truncate, widthOf } from './width.js';

export interface TableColumn {
  readonly title: string;
  readonly isNumeric?: boolean;
}

export interface Drawing {
  readonly lines: readonly string[];
  /** How many columns, from the right, found no room. */
  readonly hiddenColumns: number;
}

const GAP = ' │ ';
/** Enough for a date. */
const NARROWEST_TEXT = 12;

export function drawTable(
  columns: readonly TableColumn[],
  rows: readonly (readonly string[])[],
  width = Infinity,
): Drawing {
  const titles = columns.map(({ title }) => printable(title));
  const cells = rows.map((row) => row.map(printable));
  const content = columns.map((_, i) => cells.reduce((widest, row) => Math.max(widest, widthOf(row[i])), 1));
  const wanted = content.map((widest, i) => Math.max(widest, widthOf(titles[i])));
  const needed = wanted.map((widest, i) =>
    Math.max(Math.min(widest, NARROWEST_TEXT), columns[i].isNumeric ? content[i] : 0),
  );
  const widths = chooseWidths(wanted, needed, width);

  const align = (text: string, i: number): string => {
    const shown = truncate(text, widths[i]);
    const padding = ' '.repeat(widths[i] - widthOf(shown));
    return columns[i].isNumeric ? padding + shown : shown + padding;
  };
  const line = (row: readonly string[]): string =>
    widths
      .map((_, i) => align(row[i], i))
      .join(GAP)
      .trimEnd();
  const rule = widths.map((each) => '─'.repeat(each)).join('─┼─');
  return { lines: [line(titles), rule, ...cells.map(line)], hiddenColumns: columns.length - widths.length };
}

/** The widths of the columns that are shown. The widest give way first. */
function chooseWidths(wanted: readonly number[], needed: readonly number[], width: number): readonly number[] {
  const fits = (widths: readonly number[]): boolean =>
    widths.reduce((sum, each) => sum + GAP.length + each, -GAP.length) <= width;
  if (fits(wanted)) return wanted;
  let count = wanted.length;
  while (count > 1 && !fits(needed.slice(0, count))) count--;
  const cappedAt = (cap: number): number[] =>
    wanted.slice(0, count).map((each, i) => Math.max(needed[i], Math.min(each, cap)));
  let cap = width;
  while (cap > 0 && !fits(cappedAt(cap))) cap--;
  return cappedAt(cap);
}
