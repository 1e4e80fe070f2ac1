import { QueryError } from '../data/errors.js';

/** Gives a repeated name a number: `a`, `a_2`. */
export function distinctNames(names: readonly string[]): string[] {
  const taken = new Set(names);
  const seen = new Set<string>();
  return names.map((name) => {
    let candidate = name;
    for (let n = 2; seen.has(candidate) || (candidate !== name && taken.has(candidate)); n++)
      candidate = `${name}_${n}`;
    seen.add(candidate);
    return candidate;
  });
}

/** The position of the column that an option names, exactly or else but for case. */
export function findColumn(names: readonly string[], name: string, option: string): number {
  const alike = names.filter((other) => other.toLowerCase() === name.toLowerCase());
  const position = names.indexOf(alike.length === 1 ? alike[0] : name);
  if (position >= 0) return position;
  throw new QueryError('42703', `column "${name}" of the option ${option} does not exist`, {
    hint: `The columns are ${names.join(', ')}.`,
  });
}
