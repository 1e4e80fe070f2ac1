/**
 * Gives stored columns of text or 64-bit values a dictionary, and keeps the codes with them. Columns that are joined
 * get the same one. Queries then group and join them as dense whole numbers.
 */

import type { Dictionary } from '../data/vector.js';
import { asHeapOfVector, entryCount, sharedArray } from '../data/vector.js';
import { sliceVector } from '../exchange/page.js';
import { asMergeInput, buildDictionaries } from '../operators/dictionaries.js';
import type { Origin } from '../planner/optimizer/estimator.js';
import { forgetEstimates } from '../planner/passes/plan-cache.js';
import { columnBytes } from '../storage/column-cache.js';
import type { StoredColumn } from '../storage/table.js';
import { codesOf } from '../storage/table.js';
import type { DictionaryInput } from '../workers/build-dictionary.js';
import type { StageScheduler } from './scheduler.js';

/** What a key table and the dictionary need for an entry, its own bytes aside. */
const BYTES_AN_ENTRY = 32;
const MOST_BYTES = 2 ** 31;
/** A column with this share of distinct values, by estimate, may well have no value twice. */
const NEARLY_UNIQUE = 0.9;

/** The codes are no part of the answer, so too little memory for them is no error. Tells whether a column changed. */
export async function codeColumns(scheduler: StageScheduler, groups: readonly (readonly Origin[])[]): Promise<boolean> {
  const { memory, workers } = scheduler.resources;
  let room = memory.available / (2 * workers.size);
  const affordable = groups.filter((group) => {
    const bytes = group.reduce((sum, member) => sum + bytesToCode(member), 0);
    if (bytes > Math.min(room, MOST_BYTES)) return false;
    room -= bytes / workers.size;
    return true;
  });
  const code = (group: readonly Origin[], lane: number): Promise<void> | undefined =>
    // Another query may have coded one of them since this one was planned.
    group.every(({ table, position, stored }) => table.loaded(position) === stored)
      ? codeTogether(scheduler, group, lane)
      : undefined;
  const outcomes = await Promise.allSettled(affordable.map(code));
  for (const outcome of outcomes)
    if (outcome.status === 'rejected' && outcome.reason?.code !== '53200') throw outcome.reason;
  return outcomes.some(({ status }) => status === 'fulfilled');
}

function bytesToCode({ table, stored }: Origin): number {
  const keys = codesOf(stored)?.dictionary ?? keysOf(stored);
  const entries = codesOf(stored) ? entryCount(keys) : stored.statistics.distinct;
  const average = keys instanceof Int32Array ? 8 : keys.bytes.length / entryCount(keys);
  return 4 * table.rowCount + entries * (BYTES_AN_ENTRY + 2 * average);
}

function keysOf({ longs, text }: StoredColumn): Dictionary {
  return (longs ?? text) as Dictionary;
}

async function codeTogether(scheduler: StageScheduler, members: readonly Origin[], lane: number): Promise<void> {
  // The largest dictionary so far is extended, so its columns keep their codes.
  const known = [...new Set(members.flatMap(({ stored }) => codesOf(stored)?.dictionary ?? []))];
  known.sort((a, b) => entryCount(b) - entryCount(a));
  const columns = members.map(({ table, stored }) => {
    const old = codesOf(stored);
    const isKept = old && old.dictionary === known[0];
    return { stored, old, codes: isKept ? (old.codes as Int32Array) : sharedArray(Int32Array, table.rowCount) };
  });
  const inputs: DictionaryInput[] = known.map((keys, at) => ({
    keys,
    recodings: columns.flatMap(({ old, codes }) =>
      at > 0 && old?.dictionary === keys ? [{ codes: old.codes, into: codes }] : [],
    ),
  }));
  const plain = columns.filter(({ old }) => !old);
  for (const { stored, codes } of plain) inputs.push(...(await inputsOf(scheduler, stored, codes, lane)));
  const suspects = plain.filter(
    ({ stored: { statistics }, codes }) => statistics.distinct > NEARLY_UNIQUE * (codes.length - statistics.nullCount),
  );
  const work = {
    inputs,
    expectedEntries: Math.max(
      ...known.map(entryCount),
      ...plain.map(({ stored }) => Math.ceil(1.05 * stored.statistics.distinct)),
    ),
    suspects: suspects.map(({ stored, codes }) => ({ codes, nulls: stored.nulls })),
  };
  const [built] = await buildDictionaries(scheduler, [work], lane);
  const dictionary =
    known.length > 0 && entryCount(built.dictionary) === entryCount(known[0]) ? known[0] : built.dictionary;
  forgetEstimates();
  for (const [at, column] of columns.entries()) {
    if (column.old?.dictionary === dictionary) continue;
    const { table, position, stored } = members[at];
    table.recode(position, stored, coded(stored, dictionary, column.codes, built.unique[suspects.indexOf(column)]));
    scheduler.resources.memory.droppedBytes += columnBytes(stored);
  }
}

/** Lanes first code a share each, where that leaves little to merge: `rows / lanes + lanes * distinct` is least. */
async function inputsOf(
  scheduler: StageScheduler,
  stored: StoredColumn,
  codes: Int32Array,
  firstLane: number,
): Promise<DictionaryInput[]> {
  const { distinct } = stored.statistics;
  const keys = keysOf(stored);
  const lanes = Math.min(
    scheduler.lanesForWork(codes.length),
    Math.round(Math.sqrt(codes.length / Math.max(1, distinct))),
  );
  if (lanes <= 1) return [{ keys, recodings: [{ into: codes }] }];
  const shares = Array.from({ length: lanes }, (_, lane) => {
    const [from, to] = [lane, lane + 1].map((cut) => Math.round((codes.length * cut) / lanes));
    const { longs, text } = sliceVector(asHeapOfVector(keys), from, to);
    return { keys: (longs ?? text) as Dictionary, recodings: [{ into: codes.subarray(from, to) }] };
  });
  const works = shares.map((share) => ({ inputs: [share], expectedEntries: distinct }));
  const built = await buildDictionaries(scheduler, works, firstLane);
  return built.map(({ dictionary }, at) => asMergeInput({ dictionary, codes: shares[at].recodings[0].into }));
}

function coded(
  old: StoredColumn,
  dictionary: Dictionary,
  values: Int32Array,
  isUnique = old.statistics.unique,
): StoredColumn {
  const { nulls, longs } = old;
  const distinct = isUnique
    ? values.length - old.statistics.nullCount
    : Math.min(old.statistics.distinct, entryCount(dictionary));
  const statistics = { ...old.statistics, distinct, unique: isUnique };
  if (dictionary instanceof Int32Array) return { nulls, longs, coded: { values, longs: dictionary }, statistics };
  return { nulls, values, text: dictionary, statistics: { ...statistics, min: 0, max: entryCount(dictionary) - 1 } };
}
