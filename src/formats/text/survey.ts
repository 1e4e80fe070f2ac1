/** The first pass over a stretch of a text file: it counts the rows and gathers the evidence for their types. */

import { bufferOf } from '../../data/vector.js';
import { Window, WindowTooSmall } from './cells.js';
import { type Evidence, noEvidence, observe } from './evidence.js';
import { CR, Fault, LF, locatingFaults } from './faults.js';
import type { TextFile, TextLayout } from './text-file.js';
import { recordReader } from './text-file.js';

/** How far past its stretch a window reaches at first, to hold the record that straddles the end. */
const OVERLAP_BYTES = 1 << 16;
const MAX_RECORD_BYTES = 1 << 26;

export interface Survey {
  /** The bytes of its records. */
  readonly start: number;
  readonly end: number;
  readonly rows: number;
  readonly names: readonly string[];
  readonly columns: readonly Evidence[];
}

/** Surveys the records that start from `start`, where one is known to, up to `stop`. */
export function surveyText(file: TextFile, start: number, stop: number, readings: number): Survey {
  return locatingFaults(file.input, () => {
    for (let overlap = OVERLAP_BYTES; ; overlap *= 4) {
      try {
        return survey(windowOf(file, start, stop + overlap), file.layout, 0, stop, readings);
      } catch (error) {
        if (!(error instanceof WindowTooSmall)) throw error;
        if (overlap >= MAX_RECORD_BYTES) throw tooLong(error.offset);
      }
    }
  });
}

/**
 * Only a pass from the top knows whether a line break lies within quotes. So that threads need not wait for one, this
 * guesses where the first record after `from` starts. The guess was right if the stretch before turns out to end there.
 */
export function surveyByGuess(file: TextFile, from: number, stop: number, readings: number): Survey | undefined {
  const window = windowOf(file, from - 1, stop + OVERLAP_BYTES);
  const at = guessRecordStart(window, file.layout);
  try {
    return at < 0 ? undefined : survey(window, file.layout, at, stop, readings);
  } catch (error) {
    if (error instanceof Fault || error instanceof WindowTooSmall) return undefined;
    throw error;
  }
}

function windowOf(file: TextFile, start: number, end: number): Window {
  return new Window(file.input, start, Math.min(file.end, end), end >= file.end);
}

function guessRecordStart({ bytes, length }: Window, layout: TextLayout): number {
  if (layout.format === 'json') return bufferOf(bytes).indexOf(layout.opening, 1);
  const lineEnd = bytes.findIndex((byte, at) => byte === LF || (byte === CR && bytes[at + 1] !== LF));
  return lineEnd < length ? lineEnd + 1 : -1;
}

function survey(window: Window, layout: TextLayout, at: number, stop: number, readings: number): Survey {
  const records = recordReader(window, layout, at);
  const { names, cells } = records;
  const columns: Evidence[] = [];
  let total = 0;
  for (let rows = -1; rows !== 0; total += rows) {
    rows = records.read(Math.min(window.length, stop - window.offset));
    for (let column = 0; column < names.length; column++) {
      columns[column] ??= noEvidence(readings);
      observe(columns[column], cells.column(column, rows, window));
    }
  }
  return { start: window.offset + at, end: window.offset + records.at, rows: total, names, columns };
}

function tooLong(offset: number): Fault {
  const message = `a row is over ${MAX_RECORD_BYTES >> 20} MB long, or has a quote or bracket that is never closed`;
  return new Fault(offset, '54000', message);
}
