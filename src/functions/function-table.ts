/** Every function and operator, by name. */

import type { Value } from '../data/types.js';
import type { Overload } from './overload.js';
import { ARITHMETIC } from './scalar/arithmetic.js';
import { CONDITIONAL } from './scalar/conditional.js';
import { DATE_ARITHMETIC } from './scalar/date-arithmetic.js';
import { DATE_FIELDS } from './scalar/date-fields.js';
import { FORMATTING } from './scalar/formatting.js';
import { LIKE } from './scalar/like.js';
import { MATHEMATICS } from './scalar/mathematics.js';
import { REGEXP, REGEXP_SETS } from './scalar/regexp.js';
import { ROUNDING } from './scalar/rounding.js';
import { SERIES } from './scalar/series.js';
import { TEMPLATES } from './scalar/templates.js';
import { TEXT_FUNCTIONS } from './scalar/text.js';
import { WHOLE_NUMBERS } from './scalar/whole-numbers.js';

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
