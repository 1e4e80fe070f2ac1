import type { AggregateDefinition } from './fold.js';
import { GENERAL } from './general.js';
import { ORDERED_SETS } from './ordered-sets.js';
import { STATISTICS } from './statistics.js';
import { SUMS } from './sums.js';

export const AGGREGATES: ReadonlyMap<string, AggregateDefinition> = new Map(
  Object.entries({ ...GENERAL, ...SUMS, ...STATISTICS, ...ORDERED_SETS }),
);

/** For a name that binding has accepted. */
export function definitionOf(name: string): AggregateDefinition {
  const definition = AGGREGATES.get(name);
  if (!definition) throw new Error(`${name} is not an aggregate`);
  return definition;
}
