/** Everything that generated code may call. */

import { QueryError } from '../errors.js';
import { allocateIndex, fillPart, unpackColumn } from '../exchange/join-index.js';
import { emptyKeySet, indexWritten, summarizeKeySet } from '../exchange/own-index.js';
import { columnOfPage } from '../exchange/page.js';
import { PageWriter } from '../exchange/page-writer.js';
import { accumulatorFactory } from '../expressions/aggregates/accumulator.js';
import { addDoubles } from '../expressions/aggregates/sums.js';
import { yearOf } from '../expressions/calendar.js';
import { implement, implementSetReturning } from '../expressions/implement.js';
import { compareFloat, compareText } from '../expressions/order.js';
import { MorselFilter } from '../kernels/morsel-filter.js';
import { BYTE_FUNCTIONS } from '../runtime/byte-functions.js';
import { DictionaryIndex } from '../runtime/dictionary-index.js';
import { FlatStates } from '../runtime/flat-states.js';
import { GroupKeys } from '../runtime/group-keys.js';
import { RankedValues } from '../runtime/ranked-values.js';
import { compareBytes, equalBytes, TextView } from '../runtime/text.js';
import { TextCoder } from '../runtime/text-coder.js';
import { TextReader } from '../runtime/text-reader.js';
import { TextSlots } from '../runtime/text-slots.js';
import { TopRows } from '../runtime/top-rows.js';
import { exactOfWords, highWord, lowWord, remainderOfWords, upperWord } from '../storage/longs.js';
import { readWide } from '../storage/vector.js';
import { arrange } from './arrange.js';
import { Carries } from './carries.js';
import { hashLong, hashNumber, hashText, mix, wordsOfFloat } from './hashing.js';
import { LikeMatcher } from './like-matcher.js';
import { LikePattern } from './like-pattern.js';
import { seek } from './seek.js';

function secondRow(): never {
  throw new QueryError('21000', 'more than one row returned by a subquery used as an expression');
}

export const runtime = {
  accumulatorFactory,
  addDoubles,
  allocateIndex,
  arrange,
  BYTE_FUNCTIONS,
  Carries,
  columnOfPage,
  compareBytes,
  compareFloat,
  compareText,
  DictionaryIndex,
  emptyKeySet,
  equalBytes,
  exactOfWords,
  fillPart,
  FlatStates,
  GroupKeys,
  hashLong,
  hashNumber,
  hashText,
  highWord,
  implement,
  implementSetReturning,
  indexWritten,
  LikeMatcher,
  LikePattern,
  lowWord,
  mix,
  MorselFilter,
  PageWriter,
  RankedValues,
  readWide,
  remainderOfWords,
  secondRow,
  seek,
  summarizeKeySet,
  TextView,
  TextCoder,
  TextReader,
  TextSlots,
  TopRows,
  unpackColumn,
  upperWord,
  wordsOfFloat,
  yearOf,
};

export type Runtime = typeof runtime;
