/** Names of tables and columns: when they need quotes, and fresh ones. */
import { RESERVED_WORDS } from '../../functions/scalar/reserved-words.js';
import type { Dialect } from './dialect.js';

/** What DuckDB or Spark keeps for itself, and PostgreSQL does not. */
const OTHER_KEYWORDS = new Set(
  `anti asof at by cluster columns describe distribute filter generated glob lambda map minus pivot pivot_longer
   pivot_wider positional qualify recursive semi show sort struct summarize try_cast unpack unpivot`.split(/\s+/),
);

/** PostgreSQL cuts a name at 63 bytes, and a number may follow. */
const LONGEST_STEM = 48;

export function nameIn(dialect: Dialect, name: string): string {
  const isPlain = /^[a-z_][a-z\d_]*$/.test(name) && !RESERVED_WORDS.has(name) && !OTHER_KEYWORDS.has(name);
  return isPlain ? name : dialect.quoteName(name);
}

/** Hands out names that differ even where case is ignored. */
export class Namespace {
  readonly #taken: Set<string>;

  constructor(
    private readonly dialect: Dialect,
    reserved: readonly string[] = [],
  ) {
    this.#taken = new Set(reserved.map((name) => name.toLowerCase()));
  }

  fresh(wanted: string): string {
    const words = wanted.toLowerCase().match(/[a-z\d]+/g) ?? ['value'];
    const stem = words.join('_').slice(0, LONGEST_STEM);
    let name = stem;
    for (let number = 2; this.#taken.has(name); number++) name = `${stem}_${number}`;
    this.#taken.add(name);
    return nameIn(this.dialect, name);
  }
}
