/** Functions that look at NULL arguments. CASE and COALESCE, which are lazy, belong to the language itself. */
import { comparatorFor } from '../../data/order.js';
import type { Value } from '../../data/types.js';
import { generic, type Overload, type Signature, safe } from '../overload.js';
import { firstType } from './arithmetic.js';

const ANY_VALUES = { strict: false, variadic: true, canFail: false };

function extreme(direction: 1 | -1): (signature: Signature) => (...values: Value[]) => Value {
  return ({ type }) => {
    const compare = comparatorFor(type);
    const better = (best: Value, value: Value): Value =>
      value !== null && (best === null || direction * compare(value, best) > 0) ? value : best;
    return (...values) => values.reduce(better);
  };
}

const countNulls = (...values: Value[]): number => values.filter((value) => value === null).length;

export const CONDITIONAL: readonly Overload[] = [
  generic('greatest', ['any'], firstType, extreme(1), ANY_VALUES),
  generic('least', ['any'], firstType, extreme(-1), ANY_VALUES),
  safe('num_nulls', ['any'], 'integer', countNulls, ANY_VALUES),
  safe('num_nonnulls', ['any'], 'integer', (...values: Value[]) => values.length - countNulls(...values), ANY_VALUES),
];
