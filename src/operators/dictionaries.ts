/** Has the workers build dictionaries. */

import { entryCount } from '../data/vector.js';
import type { Coded } from '../runtime/keys/text-coder.js';
import type { BuiltDictionary, DictionaryInput, DictionaryWork } from '../workers/build-dictionary.js';
import type { Scheduler } from './execution.js';

/** Runs each work on a lane of its own, from `firstLane` on. */
export async function buildDictionaries(
  scheduler: Scheduler,
  works: readonly Omit<DictionaryWork, 'kind'>[],
  firstLane = 0,
): Promise<BuiltDictionary[]> {
  const assignments = works.map((work, at) => ({
    lane: (firstLane + at) % scheduler.workerCount,
    work: { ...work, kind: 'dictionary' } as const,
    rows: work.inputs.reduce((sum, { keys }) => sum + entryCount(keys), 0),
  }));
  const { reports } = await scheduler.runAll('dictionary', assignments);
  return reports.map(({ outputs }) => outputs[0] as BuiltDictionary);
}

/** What brings the codes from a lane's own dictionary into a common one. */
export function asMergeInput({ dictionary, codes }: Coded): DictionaryInput {
  return { keys: dictionary, recodings: [{ codes, into: codes }] };
}
