import { fuse, type Stream } from '../../exchange/stream.js';
import { type JoinKey, type SplitCondition, splitCondition } from '../../plan/join-keys.js';
import type { Join } from '../../plan/nodes.js';
import { columnIdsOf } from '../../plan/properties.js';
import { isEnabled } from '../../plan/techniques.js';
import { nodesOf } from '../../plan/traverse.js';
import type { Demand } from '../demand.js';
import { demandOn } from '../demand.js';
import type { Execution } from '../execution.js';
import { spreadFor } from '../spread.js';
import { buildThenProbe, reduceThenBuild } from './broadcast.js';
import { lookupPartners } from './lookup.js';
import { exchangeBothSides } from './partitioned.js';
import { emitJoin, type Partners } from './partners.js';

/** A key may lead with this many rows for each value by estimate, and this many at worst, in the largest table. */
const ROWS_A_KEY = 5;
const STORED_ROWS_A_KEY = 64;
const ROWS_A_CODE = 1.25;
const SLOTS_A_ROW = 8;

export async function openJoin(execution: Execution, plan: Join, demand: Demand): Promise<Stream> {
  const split = withLeadingKey(execution, plan, splitCondition(plan.condition, columnIdsOf(plan.right)));
  const { left: input, partners } = await openSides(execution, plan, split, demand);
  const below = demandOn(plan.left, demand, [plan.condition, plan.test]);
  const left = await spreadFor(
    execution,
    input,
    below,
    execution.estimator.rows(plan.left),
    Math.max(1, partners.expected),
  );
  const multiplies = plan.type === 'inner' || plan.type === 'left';
  const contiguous = new Map(left.contiguous);
  for (const key of plan.type === 'inner' ? split.keys : []) {
    if (key.left.kind !== 'column' || key.right.kind !== 'column' || !contiguous.has(key.left.id)) continue;
    contiguous.set(key.right.id, contiguous.get(key.left.id));
  }
  const maxRows = multiplies && left.maxRows > 0 ? left.maxRows * Math.max(1, partners.most) : left.maxRows;
  const broadcasts = [...left.broadcasts, ...(partners.broadcasts ?? [])];
  const leases = [...left.leases, ...(partners.leases ?? [])];
  return fuse({ ...left, maxRows, contiguous, broadcasts, leases }, (program, row, consume) =>
    emitJoin(program, plan, partners, split.leftOnly, row, consume),
  );
}

/** Where one of several keys nearly identifies a row, the index is made of it alone, and so can be exact and dense. */
function withLeadingKey({ estimator }: Execution, plan: Join, split: SplitCondition): SplitCondition {
  if (split.keys.length < 2 || plan.method === 'lookup') return split;
  const largest = Math.max(...nodesOf(plan.right).map((node) => (node.kind === 'scan' ? node.table.rowCount : 0)));
  const domainOf = ({ right }: JoinKey): number =>
    ((right.type.kind !== 'text' || estimator.dictionaryOf(right)) && estimator.statisticsOf(right)?.distinct) || 0;
  const leading = split.keys.reduce((best, key) => (domainOf(key) > domainOf(best) ? key : best));
  const rows = estimator.rows(plan.right);
  const allAreDense =
    split.keys.reduce((product, key) => product * (domainOf(key) || Infinity), 1) <= SLOTS_A_ROW * rows;
  // Rows with one code lie anywhere, so each further one is a cache miss.
  const mostRows = estimator.dictionaryOf(leading.right) ? ROWS_A_CODE : ROWS_A_KEY;
  const isRare = domainOf(leading) * mostRows >= rows && domainOf(leading) * STORED_ROWS_A_KEY >= largest;
  if (allAreDense || !isRare || estimator.originOf(leading.right)?.use.referredShare !== 1) return split;
  const others = split.keys.filter((key) => key !== leading).map(({ term }) => term);
  return { ...split, keys: [leading], residual: [...others, ...split.residual] };
}

async function openSides(
  execution: Execution,
  plan: Join,
  split: SplitCondition,
  demand: Demand,
): Promise<{ left: Stream; partners: Partners }> {
  if (plan.method === 'lookup') {
    const reads = [plan.condition, plan.test];
    const left = await execution.input(plan.left, demandOn(plan.left, demand, reads), plan);
    const wanted = demandOn(plan.right, demand, reads).columns;
    return { left, partners: lookupPartners(execution, plan, split.keys, split.residual, wanted) };
  }
  const mayWait = !demand.inline && split.keys.length > 0;
  // The workers share one index, so together they have room for more than each has alone.
  const { rowsThatFit, workerCount } = execution.scheduler;
  const isTooLarge = execution.estimator.rows(plan.right) > rowsThatFit * workerCount;
  if (mayWait && (plan.method === 'partitioned' || isTooLarge))
    return exchangeBothSides(execution, plan, split, demand);
  const reduces = mayWait && plan.method === 'reduce' && isEnabled(execution.options, 'dynamic-filter');
  return (reduces ? reduceThenBuild : buildThenProbe)(execution, plan, split, demand);
}
