/** Every function and operator, by name. */
import { ARITHMETIC } from './functions/arithmetic.js';
import { CONDITIONAL } from './functions/conditional.js';
import { DATE_ARITHMETIC } from './functions/date-arithmetic.js';
import { DATE_FIELDS } from './functions/date-fields.js';
import { FORMATTING } from './functions/formatting.js';
import { LIKE } from './functions/like.js';
import { MATHEMATICS } from './functions/mathematics.js';
import { REGEXP, REGEXP_SETS } from './functions/regexp.js';
import { ROUNDING } from './functions/rounding.js';
import { SERIES } from './functions/series.js';
import { TEMPLATES } from './functions/templates.js';
import { TEXT_FUNCTIONS } from './functions/text.js';
import { WHOLE_NUMBERS } from './functions/whole-numbers.js';
import type { Overload } from './overload.js';
import type { Value } from './types.js';

export class FunctionTable<Output> {
  private readonly byName = new Map<string, Overload<Output>[]>();

  constructor(...families: readonly (readonly Overload<Output>[])[]) {
    for (const overload of families.flat()) this.add(overload);
  }

  private add(overload: Overload<Output>): void {
    this.byName.set(overload.name, [...this.overloads(overload.name), overload]);
  }

  overloads(name: string): readonly Overload<Output>[] {
    return this.byName.get(name) ?? [];
  }

  names(): string[] {
    return [...this.byName.keys()];
  }
}

export const SCALAR_FUNCTIONS = new FunctionTable<Value>(
  ARITHMETIC,
  ROUNDING,
  WHOLE_NUMBERS,
  MATHEMATICS,
  CONDITIONAL,
  TEXT_FUNCTIONS,
  LIKE,
  REGEXP,
  FORMATTING,
  TEMPLATES,
  DATE_ARITHMETIC,
  DATE_FIELDS,
);

export const SET_FUNCTIONS = new FunctionTable<Iterable<Value>>(SERIES, REGEXP_SETS);
