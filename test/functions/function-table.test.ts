/** What every entry of the table promises the code generator, tried on extreme arguments. */
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { QueryError } from '../../src/data/errors.js';
import { exactBounds } from '../../src/data/exact.js';
import { formatValue, parseValue } from '../../src/data/text-forms.js';
import { decimal, INTEGER, isExactNumber, type SqlType, toExact, UNKNOWN, type Value } from '../../src/data/types.js';
import { castContext } from '../../src/functions/casts.js';
import { SCALAR_FUNCTIONS } from '../../src/functions/function-table.js';
import { implement } from '../../src/functions/implement.js';
import { safe } from '../../src/functions/overload.js';
import { evaluateConstant } from '../../src/plan/evaluate.js';
import { call, type Expr, literal, newColumn, substitute } from '../../src/plan/expr.js';
import { castTo } from '../../src/plan/typing/coerce.js';
import { resolveCall } from '../../src/plan/typing/resolve.js';

const TEXTS = {
  boolean: ['t', 'f'],
  real: ['0', '-1.5', '3e38', '1e-45', 'nan', '-inf'],
  double: ['0', '-0', '0.5', '-7', '1e18', '1.7e308', '-1.7e308', '5e-324', 'nan', 'inf'],
  text: ['', 'a', '😀', '\\', '%', '(', 'day', 'YYYY', '9.9', '2020', '%s', 'g', 'constructor', '__proto__'],
  date: ['4714-11-24 BC', '1969-12-31', '2020-02-29', '5874897-12-31'],
  timestamp: ['4714-11-24 BC', '1969-12-31 23:59:59.999999', '2020-02-29', '294276-12-31 23:59:59.999999'],
  interval: [
    '0',
    '1 us',
    '-1 day',
    '1 mon -1 s',
    '2147483647 mons 2147483647 days 9223372036854775807 us',
    '-2147483648 mons -2147483648 days',
  ],
};
const DECIMALS = [decimal(1, 0), decimal(5, 2), decimal(10, 0), decimal(19, 0), decimal(38, 0), decimal(38, 38)];
const TYPES = [
  ...DECIMALS,
  ...['smallint', 'integer', 'bigint', ...Object.keys(TEXTS)].map((kind) => ({ kind })),
] as SqlType[];

function valuesOf(type: SqlType): Value[] {
  if (isExactNumber(type)) return [0, 1, -1, 7, ...exactBounds(type)];
  return TEXTS[type.kind as 'text'].map((text) => parseValue(text, type));
}

function argument(parameter: string) {
  const types = TYPES.filter(({ kind }) => parameter === 'any' || kind === parameter);
  return fc
    .constantFrom(...types)
    .chain((type) => fc.constantFrom(null, ...valuesOf(type)).map((value) => literal(value, type)));
}

function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof QueryError && error.code !== 'XX000') return undefined;
    throw error;
  }
}

function isCanonical(value: Value, type: SqlType): boolean {
  const reread = parseValue(formatValue(value, type), type);
  return Object.is(reread, value) && (typeof value !== 'bigint' || toExact(value) === value);
}

function brokenPromise(expr: Expr): string | undefined {
  const args = expr.kind === 'call' && unlessRefused(() => expr.args.map(evaluateConstant));
  if (!args) return undefined;
  const { run, strict, nullable, canFail } = implement({ ...expr, argTypes: expr.args.map((arg) => arg.type) });
  if (strict && args.includes(null)) return undefined;
  const value = unlessRefused(() => run(...args));
  const shown = `${expr.name}(${args.map((arg, i) => formatValue(arg, expr.args[i].type))})`;
  if (value === undefined) return canFail ? undefined : `${shown} fails`;
  if (value === null) return nullable || args.includes(null) ? undefined : `${shown} is NULL`;
  return unlessRefused(() => isCanonical(value, expr.type)) ? undefined : `${shown} gives ${value}`;
}

it('keeps the promises of every function', () => {
  const overloads = SCALAR_FUNCTIONS.names().flatMap((name) => SCALAR_FUNCTIONS.overloads(name));
  const broken = overloads.flatMap(({ name, parameters }) =>
    fc.sample(fc.tuple(...parameters.map(argument)), { seed: 1, numRuns: 150 }).flatMap((values) => {
      // Columns hide the values from resolution, which would otherwise fit the types to them.
      const columns = values.map(({ type }) => newColumn('argument', type));
      const resolved = unlessRefused(() => resolveCall(name, columns));
      const known = new Map(columns.map(({ id }, i) => [id, values[i]]));
      return (resolved && brokenPromise(substitute(resolved, known))) ?? [];
    }),
  );
  expect([...new Set(broken)]).toEqual([]);
});

it('keeps the promises of every cast', () => {
  const broken = TYPES.flatMap((from) =>
    TYPES.filter((to) => castContext(from.kind, to.kind)).flatMap((to) =>
      valuesOf(from).flatMap((value) => brokenPromise(call('cast', [literal(value, from)], to)) ?? []),
    ),
  );
  expect(broken).toEqual([]);
});

it('narrows a type only on assignment', () => {
  const column = newColumn('price', decimal(5, 2));
  expect(() => castTo(column, INTEGER, 'implicit')).toThrow(expect.objectContaining({ code: '42804' }));
  expect(castTo(column, INTEGER, 'assignment').type).toEqual(INTEGER);
});

it('resolves and runs a function that is added later', () => {
  SCALAR_FUNCTIONS.add(safe('halve', ['double'], 'double', (value: number) => value / 2));
  expect(evaluateConstant(resolveCall('halve', [literal('5', UNKNOWN)]))).toBe(2.5);
});
