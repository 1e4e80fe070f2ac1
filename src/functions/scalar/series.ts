import { addExact, powerOfTen } from '../../data/exact.js';
import { invalidArgument } from '../../data/failures.js';
import { addToTimestamp, intervalSpan } from '../../data/interval.js';
import { type Exact, scaleOf, type Value } from '../../data/types.js';
import { fallible, generic, type Overload } from '../overload.js';
import { sumType } from './arithmetic.js';
import { piecesOf } from './text.js';

function* series(start: Exact, stop: Exact, direction: Exact, next: (value: Exact) => Exact): Generator<Exact> {
  if (direction === 0) invalidArgument('step size cannot equal zero');
  for (let value = start; direction > 0 ? value <= stop : value >= stop; value = next(value)) yield value;
}

function numbers(start: Exact, stop: Exact, step: Exact = 1): Iterable<Exact> {
  return series(start, stop, step, (value) => addExact(value, step));
}

function timestamps(start: Exact, stop: Exact, step: Exact): Iterable<Exact> {
  return series(start, stop, intervalSpan(step), (value) => addToTimestamp(value, step));
}

/** A NULL delimiter splits the text into its characters. */
function* stringToTable(text: string | null, delimiter: string | null, nullText?: string | null): Generator<Value> {
  if (!text) return;
  for (const piece of delimiter === null ? text : piecesOf(text, delimiter)) yield piece === nullText ? null : piece;
}

export const SERIES: readonly Overload<Iterable<Value>>[] = [
  fallible('generate_series', ['integer', 'integer', 'integer'], 'integer', numbers, { optional: 1 }),
  fallible('generate_series', ['bigint', 'bigint', 'bigint'], 'bigint', numbers, { optional: 1 }),
  generic(
    'generate_series',
    ['decimal', 'decimal', 'decimal'],
    sumType,
    ({ type }) =>
      (start: Exact, stop: Exact, step = powerOfTen(scaleOf(type))) =>
        numbers(start, stop, step),
    { optional: 1, aligned: true },
  ),
  fallible('generate_series', ['timestamp', 'timestamp', 'interval'], 'timestamp', timestamps),
  fallible('string_to_table', ['text', 'text', 'text'], 'text', stringToTable, { optional: 1, strict: false }),
];
