import type { Column, ColumnId } from '../../../plan/expr.js';

/** Gives each column of a plan a name that no other has: its own, as far as that goes. */
export class Names {
  readonly #byId = new Map<ColumnId, string>();
  readonly #taken = new Set<string>();
  readonly #lastSuffixes = new Map<string, number>();

  of({ id, name }: Column): string {
    const known = this.#byId.get(id);
    if (known === undefined) throw new Error(`column ${name} is read before it is defined`);
    return known;
  }

  define(column: Column): string {
    const name = this.unique(column.name);
    this.#byId.set(column.id, name);
    return name;
  }

  unique(wanted: string): string {
    const name = this.#firstFree(wanted, (candidate) => [candidate]);
    this.#taken.add(name);
    return name;
  }

  /** For columns that come with names, of which a node can only change all at once. They get a prefix if need be. */
  defineTogether(columns: readonly (Column | undefined)[], given: readonly string[], wanted: string): { as?: string } {
    const under = (prefix?: string): string[] =>
      given.map((name) => (prefix === undefined ? name : `${prefix}.${name}`));
    const prefix = given.some((name) => this.#taken.has(name)) ? this.#firstFree(wanted, under) : undefined;
    for (const [at, name] of under(prefix).entries()) {
      this.#taken.add(name);
      const column = columns[at];
      if (column) this.#byId.set(column.id, name);
    }
    return prefix === undefined ? {} : { as: prefix };
  }

  #firstFree(stem: string, namesUnder: (candidate: string) => string[]): string {
    let candidate = stem;
    while (namesUnder(candidate).some((name) => this.#taken.has(name))) {
      const suffix = (this.#lastSuffixes.get(stem) ?? 1) + 1;
      this.#lastSuffixes.set(stem, suffix);
      candidate = `${stem}_${suffix}`;
    }
    return candidate;
  }
}
