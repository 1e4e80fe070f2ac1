/** The second pass over a stretch of a text file, which converts the columns that are wanted. */

import type { BlockSink } from '../../storage/loading/block.js';
import type { Part } from '../../storage/loading/parts.js';
import { Window } from './cells.js';
import { convertCells } from './convert.js';
import { locatingFaults } from './faults.js';
import type { ColumnReading } from './inference.js';
import type { TextFile } from './text-file.js';
import { recordReader } from './text-file.js';

export interface TextPart extends Part, TextFile {
  readonly kind: 'text';
  /** `index` is among the columns that the survey of this stretch found, or past them if it found no such column. */
  readonly columns: readonly { readonly index: number; readonly reading: ColumnReading }[];
}

export function scanText({ input, layout, start, end, columns }: TextPart, sinks: readonly BlockSink[]): void {
  if (sinks.every(({ abandoned }) => abandoned)) return;
  locatingFaults(input, () => {
    const window = new Window(input, start, end, true);
    const records = recordReader(window, layout, 0);
    for (const { index } of columns) records.cells.reserve(index + 1);
    for (let rows = records.read(window.length); rows > 0; rows = records.read(window.length)) {
      for (const [i, { index, reading }] of columns.entries()) {
        if (!sinks[i].abandoned) sinks[i].write(convertCells(records.cells.column(index, rows, window), reading));
      }
    }
  });
}
