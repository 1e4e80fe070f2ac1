export const STRATEGIES = ['group-first', 'join-first', 'magic', 'nest', 'iterate'] as const;

export const TECHNIQUES = [
  'group-by-pushdown',
  'having-short-circuit',
  'window-pushdown',
  'null-aware-anti-join',
  'dynamic-filter',
  'coalesce-subqueries',
  'eliminate-grouped-view',
  'subquery-to-window',
  'bypass',
  'split-correlation',
  'conditional-nest',
  'division',
  'quantifier-to-extremum',
  'pass-through',
  'reuse-invariants',
  'sorted-aggregate',
  'all-but-own',
] as const;

export type Strategy = (typeof STRATEGIES)[number];
export type Technique = (typeof TECHNIQUES)[number];
export type Routing = 'direct' | 'conventional';

export interface PlanOptions {
  /** Where an outer join's unmatched rows and a GBA's failed groups go under `join-first`. Default: `'direct'`. */
  readonly routing?: Routing;
  /** A strategy other than `'auto'`, the default, is used for every subquery for which it is valid. */
  readonly unnesting?: Strategy | 'auto';
  readonly disable?: readonly Technique[];
  /** Techniques to use wherever they are valid, whatever they cost. */
  readonly force?: readonly Technique[];
}

export function isEnabled(options: PlanOptions, technique: Technique): boolean {
  return !options.disable?.includes(technique);
}

export function isForced(options: PlanOptions, technique: Technique): boolean {
  return isEnabled(options, technique) && options.force?.includes(technique) === true;
}
