/** Rounding and casts for the dialects whose own differ from PostgreSQL's in halves, scales and spelling. */
import { decimal, isFloat, isInteger, MAX_PRECISION, type SqlType, scaleOf } from '../../../data/types.js';
import type { Rule } from '../dialect.js';
import { cast, invoke, type Sql } from '../sql.js';
import { numberIn } from './common.js';

export interface NumberForms {
  typeName(type: SqlType): string;
  /** The float as text with so many significant digits. */
  digits(value: Sql, count: number): Sql;
  roundHalfEven(value: Sql): Sql;
  /** Of a DECIMAL, or without places of a DOUBLE. */
  truncate(value: Sql, places?: number): Sql;
}

/** Leaves 20 digits before the point. */
const FLOAT_AS_DECIMAL = decimal(MAX_PRECISION, 18);

/** A float stands for its first digits, as in PostgreSQL: 1.005 is a half, though the nearest double is below it. */
function floatToDecimal(forms: NumberForms, value: Sql, from: SqlType, to: SqlType): Sql {
  return cast(forms.digits(value, from.kind === 'real' ? 6 : 15), forms.typeName(to));
}

export function rounding(forms: NumberForms, name: 'round' | 'trunc'): Rule {
  return ([value], { args, type }) => {
    if (args.length === 1 && isFloat(type))
      return name === 'round' ? forms.roundHalfEven(value) : forms.truncate(value);
    const places = args.length === 1 ? 0 : numberIn(args[1]);
    if (places === undefined || Math.abs(places) > scaleOf(FLOAT_AS_DECIMAL)) return undefined;
    const exact = isFloat(type) ? floatToDecimal(forms, value, type, FLOAT_AS_DECIMAL) : value;
    return cast(
      name === 'round' ? invoke('round', exact, places) : forms.truncate(exact, places),
      forms.typeName(type),
    );
  };
}

export function casting(forms: NumberForms): Rule {
  return ([value], { args: [{ type: from }], type: to }) => {
    const typed = (sql: Sql): Sql => cast(sql, forms.typeName(to));
    const isWhole = isInteger(to);
    if (from.kind === 'interval' || to.kind === 'interval') return undefined;
    if (isFloat(from)) {
      if (to.kind === 'text') return undefined;
      if (to.kind === 'decimal') return floatToDecimal(forms, value, from, to);
      return typed(isWhole ? forms.roundHalfEven(value) : value);
    }
    if (from.kind !== 'decimal') return typed(value);
    // The text has the scale of the type, and a 0 before the point.
    if (to.kind === 'text') return typed(cast(value, forms.typeName(decimal(MAX_PRECISION, from.scale))));
    return typed(isWhole && from.scale > 0 ? invoke('round', value) : value);
  };
}
