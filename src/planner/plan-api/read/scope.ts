import { raise } from '../../../data/failures.js';
import type { Column } from '../../../plan/expr.js';
import type { Binding, Output } from '../../sql/binding.js';
import { suggest } from '../../sql/errors.js';

/** The columns that an expression can name: those of its node's input, then those of each enclosing apply. */
export class Scope {
  /** The names that were looked for here and found further out. */
  readonly outerReads = new Map<string, Column>();
  #byName: Map<string, Column | 'ambiguous'> | undefined;

  constructor(
    readonly binding: Binding,
    private readonly columns: readonly Output[] = [],
    private readonly outer?: Scope,
  ) {}

  with(columns: readonly Output[]): Scope {
    return new Scope(this.binding, columns, this);
  }

  column(name: string): Column {
    return this.find(name) ?? raise('42703', `column "${name}" does not exist`, this.#hintFor(name));
  }

  find(name: string): Column | undefined {
    this.#byName ??= indexByName(this.columns);
    const own = this.#byName.get(name);
    if (own === 'ambiguous') raise('42702', `column "${name}" is ambiguous`, 'Give a scan a prefix with "as".');
    const found = own ?? this.outer?.find(name);
    if (found && !own) this.outerReads.set(name, found);
    return found;
  }

  #names(): string[] {
    return [...this.columns.map(({ name }) => name), ...(this.outer ? this.outer.#names() : [])];
  }

  #hintFor(name: string): string | undefined {
    const names = this.#names();
    const prefixed = names.find((known) => known.endsWith(`.${name}`));
    return prefixed ? `Perhaps you meant "${prefixed}".` : suggest(name, names);
  }
}

function indexByName(columns: readonly Output[]): Map<string, Column | 'ambiguous'> {
  const index = new Map<string, Column | 'ambiguous'>();
  for (const { name, column } of columns) index.set(name, index.has(name) ? 'ambiguous' : column);
  return index;
}
