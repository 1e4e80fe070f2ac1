import { readRelation } from '../exchange/read-rows.js';
import { type Stream, withWork } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import type { Demand } from './demand.js';
import type { Execution } from './execution.js';

/** Dividing the rows anew pays when the work to come is this many times the work so far. */
const WORTHWHILE_WORK = 8;

/**
 * The stream, about to get that much work for each of its `rows`. If its source cannot keep enough workers busy, as one
 * partition or a single row cannot, the rows are first set aside and divided anew.
 */
export async function spreadFor(
  { scheduler }: Execution,
  stream: Stream,
  demand: Demand,
  rows: number,
  workForEach: number,
): Promise<Stream> {
  const loaded = withWork(stream, rows * workForEach);
  const { source } = stream;
  const isBound = demand.inline || (source.kind === 'pages' && source.companions);
  const isNarrow = scheduler.lanesFor(loaded) < Math.min(rows, scheduler.lanesForWork(rows * workForEach));
  if (isBound || !isNarrow || rows * workForEach < WORTHWHILE_WORK * Math.max(rows, source.rows * stream.weight))
    return loaded;
  const divided = readRelation(await collect(scheduler, stream, demand.columns), demand.columns);
  return withWork(divided, divided.source.rows * workForEach);
}
