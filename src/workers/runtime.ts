/** Everything that generated code may call. */
import { QueryError } from '../errors.js';
import { allocateIndex, fillPart, unpackColumn } from '../exchange/join-index.js';
import { emptyKeySet, indexWritten, summarizeKeySet } from '../exchange/own-index.js';
import { PageWriter } from '../exchange/page-writer.js';
import { accumulatorFactory } from '../expressions/aggregates/accumulator.js';
import { addDoubles } from '../expressions/aggregates/sums.js';
import { yearOf } from '../expressions/calendar.js';
import { implement, implementSetReturning } from '../expressions/implement.js';
import { compareFloat, compareText } from '../expressions/order.js';
import { MorselFilter } from '../kernels/morsel-filter.js';
import { readWide } from '../storage/vector.js';
import { arrange } from './arrange.js';
import { Carries } from './carries.js';
import { hashNumber, hashString, mix } from './hashing.js';
import { LikeMatcher } from './like-matcher.js';
import { rangeFinder } from './range-finder.js';
import { seek } from './seek.js';
import { TextReader } from './text-reader.js';
import { TopBound } from './top-bound.js';

function secondRow(): never {
  throw new QueryError('21000', 'more than one row returned by a subquery used as an expression');
}

export const runtime = {
  accumulatorFactory,
  addDoubles,
  allocateIndex,
  arrange,
  Carries,
  compareFloat,
  compareText,
  emptyKeySet,
  fillPart,
  hashNumber,
  hashString,
  implement,
  implementSetReturning,
  indexWritten,
  LikeMatcher,
  mix,
  MorselFilter,
  PageWriter,
  rangeFinder,
  readWide,
  secondRow,
  seek,
  summarizeKeySet,
  TextReader,
  TopBound,
  unpackColumn,
  yearOf,
};

export type Runtime = typeof runtime;
