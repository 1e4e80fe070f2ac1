/** What the coordinator asks of a worker, and what it gets back. */

import type { ErrorRecord } from '../data/errors.js';
import type { Arrangement } from '../exchange/arrange.js';
import type { JoinIndex } from '../exchange/join-index.js';
import type { ColumnLayout, Page } from '../exchange/page.js';
import type { SpillTarget } from '../exchange/spill.js';
import type { Portion } from '../exchange/stream.js';
import type { DictionaryWork } from './build-dictionary.js';

export type Work = PipelineWork | IndexWork | MergeWork | DictionaryWork;

export interface PipelineWork {
  readonly kind: 'pipeline';
  readonly source: string;
  readonly bindings: readonly unknown[];
  /** Identifies the bindings that the code embeds. */
  readonly embedded: string;
  readonly lane: number;
  /** How many rows to read between two looks at the clock and the cancel flag. */
  readonly morselRows: number;
  /** Each portion is opened, read and closed before the next. */
  readonly portions: readonly Portion[];
  readonly layouts: readonly ColumnLayout[];
  readonly arrangement?: Arrangement;
  /** The pages written are the query's result, so they must not return to the pool. */
  readonly isResult: boolean;
}

interface IndexWork {
  readonly kind: 'index';
  readonly index: JoinIndex;
  readonly parts: readonly { readonly part: number; readonly pages: readonly Page[]; readonly start: number }[];
}

/** Adds the keys that other workers found to a worker's own key set. */
interface MergeWork {
  readonly kind: 'merge';
  readonly index: JoinIndex;
  readonly bitmaps: readonly Int32Array[];
}

export interface Task {
  /** The worker owns the pages that the task writes until a later task names this id in `release`. */
  readonly id: number;
  readonly release: readonly number[];
  readonly work?: Work;
  /** The most bytes that it may use. */
  readonly budget?: number;
  readonly hashBits?: number;
  /** Where pages go that it cannot keep. */
  readonly spill?: SpillTarget;
  /** Shared memory that other threads have let go of since the last task. */
  readonly droppedBytes?: number;
  /** Stored columns are among it. */
  readonly hasEvicted?: boolean;
  /** Nonzero once the query is cancelled. Only the coordinator writes it. */
  readonly cancelled?: Int32Array;
}

export interface Report {
  readonly outputs: readonly unknown[];
  /** Milliseconds since 1970. */
  readonly startedAt: number;
  readonly busyMs: number;
  readonly peakBytes: number;
  readonly heldBytes: number;
  readonly spilledBytes: number;
  readonly droppedBytes: number;
}

export type Reply = Report | { readonly error: ErrorRecord };
