/** PostgreSQL's rules for choosing among the overloads of a name ("Type Conversion" in its manual). */

import type { SqlType } from '../../data/types.js';
import { castContext } from '../../functions/casts.js';
import { type Overload, type Parameter, parametersFor } from '../../functions/overload.js';

interface Candidate<Output> {
  readonly overload: Overload<Output>;
  readonly parameters: readonly Parameter[];
}

type Kind = SqlType['kind'];

const NUMBERS: readonly Parameter[] = ['smallint', 'integer', 'bigint', 'decimal', 'real', 'double'];
/** The type of each category that wins a tie. */
const PREFERRED: readonly Parameter[] = ['double', 'text', 'timestamp', 'interval', 'boolean'];

function categoryOf(parameter: Parameter): Parameter {
  if (NUMBERS.includes(parameter)) return 'double';
  return parameter === 'date' ? 'timestamp' : parameter;
}

function accepts(parameter: Parameter, kind: Kind): boolean {
  return parameter === 'any' || castContext(kind, parameter) === 'implicit';
}

/** The best candidates: none if the call fits no overload, and several if it is ambiguous. */
export function chooseOverloads<Output>(
  overloads: readonly Overload<Output>[],
  kinds: readonly Kind[],
  isOperator: boolean,
): Candidate<Output>[] {
  let candidates = overloads.flatMap((overload) => {
    const parameters = parametersFor(overload, kinds.length);
    return parameters?.every((parameter, i) => accepts(parameter, kinds[i])) ? [{ overload, parameters }] : [];
  });
  const exact = candidates.filter(({ parameters }) => parameters.every((parameter, i) => parameter === kinds[i]));
  if (exact.length > 0) return exact;
  if (candidates.length <= 1) return candidates;

  const keepMost = (counts: (parameter: Parameter, kind: Kind) => boolean): void => {
    const scores = candidates.map(({ parameters }) => parameters.filter((p, i) => counts(p, kinds[i])).length);
    const most = Math.max(...scores);
    candidates = candidates.filter((_, i) => scores[i] === most);
  };
  const prefer = (test: (parameters: readonly Parameter[]) => boolean): void => {
    const passing = candidates.filter(({ parameters }) => test(parameters));
    if (passing.length > 0) candidates = passing;
  };
  const known = [...new Set(kinds)].filter((kind) => kind !== 'unknown');

  if (isOperator && known.length === 1) prefer((parameters) => parameters.every((p) => p === known[0]));
  keepMost((parameter, kind) => parameter === kind);
  keepMost((parameter, kind) => parameter === kind || parameter === categoryOf(kind));
  for (const [i, kind] of kinds.entries()) {
    if (kind !== 'unknown') continue;
    prefer((parameters) => parameters[i] === 'text');
    const categories = new Set(candidates.map(({ parameters }) => categoryOf(parameters[i])));
    if (categories.size === 1) prefer((parameters) => PREFERRED.includes(parameters[i]));
  }
  if (known.length === 1) prefer((parameters) => parameters.every((parameter) => accepts(parameter, known[0])));
  return candidates;
}
