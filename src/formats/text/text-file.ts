/** A text file whose layout is known. */

import type { Input } from '../files.js';
import type { RecordReader, Window } from './cells.js';
import type { CsvLayout } from './csv-records.js';
import { CsvRecords } from './csv-records.js';
import type { JsonLayout } from './json-records.js';
import { JsonRecords } from './json-records.js';

export type TextLayout = CsvLayout | JsonLayout;

export interface TextFile {
  /** In UTF-8. */
  readonly input: Input;
  readonly layout: TextLayout;
  /** The bytes that hold its records. */
  readonly start: number;
  readonly end: number;
}

export function recordReader(window: Window, layout: TextLayout, at: number): RecordReader {
  return layout.format === 'csv' ? new CsvRecords(window, layout, at) : new JsonRecords(window, at);
}
