import { PGlite } from '@electric-sql/pglite';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { parseValue } from '../../../src/data/text-forms.js';
import { BIGINT, DOUBLE, decimal, INTEGER, INTERVAL, TEXT, typeName, UNKNOWN } from '../../../src/data/types.js';
import { accumulatorFactory, emptyValue, hasSmallState } from '../../../src/functions/aggregates/accumulator.js';
import { literal } from '../../../src/plan/expr.js';
import { aggregateNames, resolveAggregate } from '../../../src/plan/typing/aggregates.js';
import { AGGREGATE_CALLS, columnOf, expectAnswer, load, sampleTables, typeOf, valuesOf } from './sample.js';

const postgres = new PGlite();
afterAll(() => postgres.close());

/** Accumulates the rows in several shares, and merges those through their saved form. */
function run(signature, rows, shares = 1) {
  const create = accumulatorFactory(signature);
  const parts = Array.from({ length: shares }, create);
  for (const [at, row] of rows.entries()) parts[Math.floor((at * shares) / rows.length)].add(...row);
  if (shares === 1) return parts[0].finish();
  const total = create();
  for (const part of parts) total.merge(part.save());
  return total.finish();
}

function signatureOf(name, args) {
  const resolved = resolveAggregate(name, args);
  return { name, argTypes: resolved.args.map(({ type }) => type), type: resolved.type };
}

describe.each(sampleTables(1, [0, 1, 2, 3, 6, 15, 40, 120]).map((table) => ({ table, rows: table.length })))(
  'over $rows rows, as PostgreSQL answers',
  ({ table }) => {
    beforeAll(() => load(postgres, table));

    /** An input is the name of a column, or a constant. */
    async function check(sql, signature, inputs) {
      const columns = inputs.map((input) =>
        typeof input === 'string' ? valuesOf(table, input) : table.map(() => input),
      );
      const rows = table.map((_, row) => columns.map((values) => values[row]));
      const answer = await postgres.query<{ value: string }>(`SELECT (${sql})::text AS value FROM sample`);
      for (const shares of [1, 3])
        expectAnswer(run(signature, rows, shares), answer.rows[0].value, signature.type, sql);
    }

    it('plain and DISTINCT', async () => {
      for (const { name, args } of AGGREGATE_CALLS) {
        const signature = signatureOf(name, args.map(columnOf));
        await check(`${name}(${args.join() || '*'})`, signature, args);
        if (args.length > 0) await check(`${name}(DISTINCT ${args})`, { ...signature, distinct: true }, args);
      }
    });

    it('with ORDER BY', async () => {
      const signature = signatureOf('string_agg', ['word', 'word'].map(columnOf));
      const byWord = { type: TEXT, descending: true, nullsFirst: true };
      for (const key of ['odd', 'big', 'wait']) {
        const orderBy = [{ type: typeOf(key), descending: true, nullsFirst: false }, byWord];
        const sql = `string_agg(word, word ORDER BY ${key} DESC NULLS LAST, word DESC)`;
        await check(sql, { ...signature, orderBy }, ['word', 'word', key, 'word']);
      }
      const distinct = { ...signature, distinct: true, orderBy: [byWord] };
      await check('string_agg(DISTINCT word, word ORDER BY word DESC)', distinct, ['word', 'word', 'word']);
    });

    it.each([false, true])('WITHIN GROUP, descending: %s', async (descending) => {
      async function checkSet(name, column, fraction: (number | null)[]) {
        const signature = signatureOf(name, [columnOf(column), ...fraction.map((value) => literal(value, DOUBLE))]);
        const orderBy = [{ type: typeOf(column), descending, nullsFirst: descending }];
        const sql = `${name}(${fraction.map(String)}::float8) WITHIN GROUP (ORDER BY ${column} ${descending ? 'DESC' : ''})`;
        await check(sql.replace('(::float8)', '()'), { ...signature, orderBy }, [column, ...fraction, column]);
      }
      for (const column of ['small', 'big', 'odd', 'word', 'flag', 'wait']) {
        await checkSet('mode', column, []);
        for (const fraction of [0, 0.3, 0.5, 1, null]) {
          await checkSet('percentile_disc', column, [fraction]);
          if (column === 'odd' || column === 'wait') await checkSet('percentile_cont', column, [fraction]);
        }
      }
    });
  },
);

describe('accumulators', () => {
  const over = (name, type, values, shares = 1) =>
    run(
      signatureOf(name, [literal(null, type)]),
      values.map((value) => [value]),
      shares,
    );
  const raising = (code) => expect.objectContaining({ code });

  it('keep a small variance of huge integers exact', () => {
    expect(over('var_pop', BIGINT, [2n ** 62n + 1n, 2n ** 62n + 3n], 2)).toBe(1);
  });

  it('report a sum that overflows', () => {
    expect(() => over('sum', decimal(38, 0), [9n * 10n ** 37n, 10n ** 37n])).toThrow(raising('22003'));
    expect(() => over('sum', DOUBLE, [1e308, 1e308])).toThrow(raising('22003'));
    expect(() => over('var_pop', DOUBLE, [1e308, -1e308])).toThrow(raising('22003'));
  });

  it('reject a fraction outside 0 to 1', () => {
    const signature = { name: 'percentile_cont', argTypes: [DOUBLE, DOUBLE], type: DOUBLE };
    for (const fraction of [-0.1, 1.5, Number.NaN])
      expect(() => run(signature, [[1, fraction]])).toThrow(raising('22003'));
  });

  it('count intervals of one length as one', () => {
    const rows = ['1 day', '24 hours', '1 month'].map((text) => [parseValue(text, INTERVAL)]);
    expect(run({ name: 'count', argTypes: [INTERVAL], type: BIGINT, distinct: true }, rows)).toBe(2);
  });

  it('pick any value but NULL', () => {
    expect(over('any_value', TEXT, [null, 'a', null], 3)).toBe('a');
  });

  it('declare their empty value and the size of their state', () => {
    expect(aggregateNames.filter((name) => emptyValue(name) !== null)).toEqual(['count', 'regr_count']);
    const sum = signatureOf('sum', [columnOf('small')]);
    const signatures = [sum, { ...sum, distinct: true }, signatureOf('mode', [columnOf('small')])];
    expect(signatures.map(hasSmallState)).toEqual([true, false, false]);
  });

  it('resolve result types, and refuse other arguments', () => {
    const resultOf = (name, ...types) =>
      typeName(
        signatureOf(
          name,
          types.map((type) => literal(null, type)),
        ).type,
      );
    const sums = [INTEGER, BIGINT, decimal(9, 3)].map((type) => resultOf('sum', type));
    expect(sums).toEqual(['BIGINT', 'DECIMAL(38,0)', 'DECIMAL(38,3)']);
    expect(resultOf('min', UNKNOWN)).toBe('TEXT');
    expect(() => resultOf('sum', TEXT)).toThrow(raising('42883'));
    expect(() => resultOf('corr', DOUBLE)).toThrow(raising('42883'));
    expect(() => resultOf('sum', UNKNOWN)).toThrow(raising('42725'));
  });
});
