import type { Binding } from './binding.js';
import type { Surroundings } from './block.js';
import { bindAnyExpr } from './expressions.js';
import { bindAnyQuery } from './query.js';

/** The surroundings of a whole statement, through which its parts reach the binders of all other syntax. */
export function topLevel(binding: Binding): Surroundings {
  return { binding, grammar: { expr: bindAnyExpr, query: bindAnyQuery } };
}
