/** The code behind each name that a pipeline may call. */

import type { HelperName } from '../codegen/helper-names.js';
import { yearOf } from '../data/calendar.js';
import { QueryError } from '../data/errors.js';
import { exactOfWords, highWord, lowWord, remainderOfWords, upperWord } from '../data/longs.js';
import { compareFloat, compareText } from '../data/order.js';
import { readWide } from '../data/vector.js';
import { arrange } from '../exchange/arrange.js';
import { allocateIndex, fillPart, unpackColumn } from '../exchange/join-index.js';
import { emptyKeySet, indexWritten, summarizeKeySet } from '../exchange/own-index.js';
import { columnOfPage } from '../exchange/page.js';
import { PageWriter } from '../exchange/page-writer.js';
import { accumulatorFactory } from '../functions/aggregates/accumulator.js';
import { Carries } from '../functions/aggregates/carries.js';
import { FlatStates } from '../functions/aggregates/flat-states.js';
import { RankedValues } from '../functions/aggregates/ranked-values.js';
import { addDoubles } from '../functions/aggregates/sums.js';
import { implement, implementSetReturning } from '../functions/implement.js';
import { BYTE_FUNCTIONS } from '../functions/scalar/byte-functions.js';
import { hashLong, hashNumber, hashText, mix, wordsOfFloat } from '../runtime/hashing.js';
import { MorselFilter } from '../runtime/kernels/morsel-filter.js';
import { DictionaryIndex } from '../runtime/keys/dictionary-index.js';
import { GroupKeys } from '../runtime/keys/group-keys.js';
import { TextCoder } from '../runtime/keys/text-coder.js';
import { seek } from '../runtime/sorting/seek.js';
import { TopRows } from '../runtime/sorting/top-rows.js';
import { LikeMatcher } from '../runtime/text/like-matcher.js';
import { LikePattern } from '../runtime/text/like-pattern.js';
import { TextReader } from '../runtime/text/text-reader.js';
import { TextSlots } from '../runtime/text/text-slots.js';
import { compareBytes, equalBytes, TextView } from '../runtime/text/text-view.js';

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
} satisfies Record<HelperName, unknown>;

export type Runtime = typeof runtime;
