/** The one-letter flags of a regular expression, given as an argument or at the start of the pattern. */
import { invalidArgument, quoted, raise } from '../../data/failures.js';

export interface Options {
  readonly ignoresCase: boolean;
  /** `.` and `[^x]` do not match a newline. */
  readonly stopsAtLines: boolean;
  /** `^` and `$` match at each line. */
  readonly anchorsAtLines: boolean;
  /** White space and `#` comments are ignored. */
  readonly isExpanded: boolean;
  readonly syntax: 'advanced' | 'literal' | 'other';
}

const DEFAULTS: Options = {
  ignoresCase: false,
  stopsAtLines: false,
  anchorsAtLines: false,
  isExpanded: false,
  syntax: 'advanced',
};

const FLAGS: Record<string, Partial<Options>> = {
  b: { syntax: 'other' },
  c: { ignoresCase: false },
  e: { syntax: 'other' },
  i: { ignoresCase: true },
  m: { stopsAtLines: true, anchorsAtLines: true },
  n: { stopsAtLines: true, anchorsAtLines: true },
  p: { stopsAtLines: true, anchorsAtLines: false },
  q: { syntax: 'literal' },
  s: { stopsAtLines: false, anchorsAtLines: false },
  t: { isExpanded: false },
  w: { stopsAtLines: false, anchorsAtLines: true },
  x: { isExpanded: true },
};

function apply(options: Options, flags: string, refuse: (flag: string) => never): Options {
  return Object.assign(
    { ...options },
    ...[...new Set([...flags].reverse())].reverse().map((flag) => FLAGS[flag] ?? refuse(flag)),
  );
}

export function optionsOf(flags: string): Options {
  return apply(DEFAULTS, flags, (flag) => invalidArgument(`invalid regular expression option: ${quoted(flag)}`));
}

/** Takes `***=`, `***:` and `(?flags)` off the front of a pattern. */
export function withEmbeddedOptions(written: string, given: Options): { pattern: string; options: Options } {
  if (given.syntax === 'literal') return { pattern: written, options: given };
  if (written.startsWith('***=')) return { pattern: written.slice(4), options: { ...given, syntax: 'literal' } };
  const [prefix, flags = ''] = /^(?:\*\*\*:)?(?:\(\?([a-z]+)\))?/.exec(written) as RegExpExecArray;
  const options = apply(given, flags, () => raise('2201B', 'invalid regular expression: invalid embedded option'));
  return { pattern: written.slice(prefix.length), options };
}
