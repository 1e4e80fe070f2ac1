import { PGlite } from '@electric-sql/pglite';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { parseValue } from '../../../src/data/text-forms.js';
import { BIGINT, INTEGER, INTERVAL, TEXT } from '../../../src/data/types.js';
import { heapOf, valueReader, vectorOf } from '../../../src/data/values.js';
import { evaluateWindow } from '../../../src/functions/windows/evaluate.js';
import { resolveAggregate } from '../../../src/plan/typing/aggregates.js';
import { isWindowFunction, resolveWindowFunction } from '../../../src/plan/typing/windows.js';
import {
  AGGREGATE_CALLS,
  columnOf,
  expectAnswer,
  load,
  NAMES,
  sampleTables,
  typeOf,
  valuesOf,
} from '../aggregates/sample.js';

const postgres = new PGlite();
afterAll(() => postgres.close());

const callsOf = (...written) => written.map((call) => call.split(' ')).map(([name, ...args]) => ({ name, args }));
const RANKS = callsOf('rank', 'dense_rank', 'percent_rank', 'cume_dist');
/** These depend on the order among peers, so they are checked only where there are none. */
const BY_ROW = callsOf(
  ...[
    'row_number',
    'ntile nth',
    'lag word',
    'lead big',
    'lag wait small',
    'lead small nth part',
    'lag word small word',
  ],
  ...['first_value word', 'last_value big', 'nth_value odd nth', 'string_agg word word'],
);
const TOTALS = AGGREGATE_CALLS.filter(({ name }) => /^(count|sum|avg|min|max)$/.test(name));
const OTHERS = AGGREGATE_CALLS.filter((call) => !TOTALS.includes(call) && call.name !== 'string_agg');

const TIMES = ['0', '1 day', '36 hours', '1 month', '1 month -1 day'];
const DISTANCES = {
  small: ['0', '1', '3', '100'],
  big: ['2', '9223372036854775807'],
  price: ['0.25', '1'],
  odd: ['0', '2.5', 'Infinity'],
  born: TIMES,
  seen: TIMES,
};
const EXCLUSIONS = { none: 'NO OTHERS', current: 'CURRENT ROW', group: 'GROUP', ties: 'TIES' };
const BOUNDS = [
  ...['unbounded unbounded', 'unbounded current', 'unbounded preceding', 'unbounded following', 'current current'],
  ...['preceding preceding', 'preceding current', 'preceding following', 'preceding unbounded', 'current following'],
  ...['current unbounded', 'following following', 'following unbounded'],
];

const windows = fc
  .record({
    partitionBy: fc.constantFrom([], ['part']),
    key: fc.constantFrom(...Object.keys(DISTANCES)),
    descending: fc.boolean(),
    nullsFirst: fc.boolean(),
    unit: fc.constantFrom('rows', 'range', 'groups'),
    bounds: fc.constantFrom(...BOUNDS).map((pair) => pair.split(' ')),
    exclude: fc.constantFrom('none', 'none', ...Object.keys(EXCLUSIONS)),
    filtered: fc.boolean(),
    calls: fc.tuple(
      fc.subarray(TOTALS, { minLength: 8, maxLength: 8 }),
      fc.subarray(OTHERS, { minLength: 4, maxLength: 4 }),
    ),
  })
  .chain((window) => {
    const offset = fc.constantFrom(...(window.unit === 'range' ? DISTANCES[window.key] : ['0', '1', '2', '30']));
    const calls = [...window.calls.flat(), ...RANKS, ...(window.unit === 'rows' ? BY_ROW : [])];
    return fc.tuple(offset, offset).map((offsets) => ({ ...window, offsets, calls }));
  });

const wholePartitions = fc.record({
  partitionBy: fc.subarray(NAMES, { maxLength: 2 }),
  nullsFirst: fc.boolean(),
  unit: fc.constant('range'),
  bounds: fc.constantFrom(['unbounded', 'current'], ['unbounded', 'unbounded']),
  offsets: fc.constant([null, null]),
  exclude: fc.constantFrom('none', 'none', 'none', 'current'),
  filtered: fc.boolean(),
  calls: fc.subarray(TOTALS, { minLength: 1, maxLength: 2 }),
});

const hasOffset = (kind) => kind === 'preceding' || kind === 'following';
const isFiltered = (window, name) => window.filtered && !isWindowFunction(name);

function sqlOf(window) {
  const [start, end] = window.bounds.map((kind, side) => {
    if (hasOffset(kind)) return `'${window.offsets[side]}' ${kind}`;
    return kind === 'current' ? 'CURRENT ROW' : `UNBOUNDED ${side ? 'FOLLOWING' : 'PRECEDING'}`;
  });
  const order = `${window.key} ${window.descending ? 'DESC' : ''} NULLS ${window.nullsFirst ? 'FIRST' : 'LAST'}`;
  const partitionBy = window.partitionBy.length > 0 ? `PARTITION BY ${window.partitionBy}` : '';
  return `${partitionBy} ${window.key ? `ORDER BY ${order}${window.unit === 'rows' ? ', id' : ''}` : ''}
    ${window.unit} BETWEEN ${start} AND ${end} EXCLUDE ${EXCLUSIONS[window.exclude]}`;
}

/** Half of the windows get their text as a sorted dictionary, so that both encodings are covered. */
function vectorFor(table, name, window) {
  const values = valuesOf(table, name);
  const vector = vectorOf(values, typeOf(name));
  if (typeOf(name) !== TEXT || window.nullsFirst) return vector;
  const entries = [...new Set<string>(values.map((value) => value ?? ''))].sort();
  return {
    ...vector,
    values: Int32Array.from(values, (value: string) => entries.indexOf(value ?? '')),
    text: heapOf(entries, true),
  };
}

function evaluate(table, window) {
  const keyType = DISTANCES[window.key] === TIMES ? INTERVAL : typeOf(window.key ?? 'small');
  const offsetType = window.unit === 'range' ? keyType : BIGINT;
  const offsets = window.offsets.map((text) => table.map(() => text && parseValue(text, offsetType)));
  const vectors = [
    ...NAMES.map((name) => vectorFor(table, name, window)),
    ...offsets.map((values) => vectorOf(values, offsetType)),
    vectorOf([...table.keys()], INTEGER),
  ];
  const [start, end] = window.bounds.map((kind, side) =>
    hasOffset(kind) ? { kind, offset: NAMES.length + side } : { kind },
  );
  const calls = window.calls.map(({ name, args }) => ({
    name,
    args: args.map((arg) => NAMES.indexOf(arg)),
    filter: isFiltered(window, name) ? NAMES.indexOf('flag') : undefined,
    type: (isWindowFunction(name) ? resolveWindowFunction : resolveAggregate)(name, args.map(columnOf)).type,
    frame: { unit: window.unit, start, end, exclude: window.exclude },
  }));
  const { descending, nullsFirst } = window;
  const keys = window.unit === 'rows' ? [{ position: vectors.length - 1, descending: false, nullsFirst: false }] : [];
  const { results } = evaluateWindow(
    { rows: table.length, vectors },
    {
      types: [...NAMES.map(typeOf), offsetType, offsetType, INTEGER],
      partitionBy: window.partitionBy.map((name) => NAMES.indexOf(name)),
      orderBy: window.key ? [{ position: NAMES.indexOf(window.key), descending, nullsFirst }, ...keys] : [],
      calls,
    },
  );
  return calls.map(({ type }, at) => ({ type, read: valueReader(results[at], type) }));
}

describe('evaluateWindow', () => {
  it.each([1, 2, 9, 30, 90])('agrees with PostgreSQL over %i rows', async (rows) => {
    const [table] = sampleTables(rows, [rows]);
    await load(postgres, table);
    for (const window of fc.sample(fc.oneof(windows, wholePartitions), { seed: rows, numRuns: 160, unbiased: true })) {
      const calls = window.calls.map(({ name, args }) => {
        const list = args.join() || (name === 'count' ? '*' : '');
        return `${name}(${list}) ${isFiltered(window, name) ? 'FILTER (WHERE flag)' : ''} OVER w`;
      });
      const over = sqlOf(window);
      const sql = `SELECT ${calls.map((call) => `(${call})::text`)} FROM sample WINDOW w AS (${over}) ORDER BY id`;
      const answer = await postgres.query<string[]>(sql, [], { rowMode: 'array' });
      for (const [at, { type, read }] of evaluate(table, window).entries()) {
        for (const [row, texts] of answer.rows.entries())
          expectAnswer(read(row), texts[at], type, `${calls[at]} ${over}`);
      }
    }
  });

  const sliding = {
    partitionBy: [],
    key: 'small',
    unit: 'rows',
    bounds: ['preceding', 'following'],
    offsets: ['1', '1'],
    exclude: 'none',
    calls: callsOf('sum small'),
  };

  it('takes no rows', () => {
    const calls = [...TOTALS, ...OTHERS, ...RANKS, ...BY_ROW];
    for (const unit of ['rows', 'range', 'groups'])
      expect(evaluate([], { ...sliding, unit, calls })).toHaveLength(calls.length);
  });

  it.each([
    ['22004', { offsets: [null, '1'] }],
    ['22013', { offsets: ['1', '-1'] }],
    ['22013', { offsets: ['-1', '1'], unit: 'groups', calls: RANKS }],
    ['22013', { offsets: ['-1', '1'], unit: 'range' }],
    ['22013', { offsets: ['1', 'NaN'], unit: 'range', key: 'odd' }],
    ['22013', { offsets: ['-1 day', '1 day'], unit: 'range', key: 'born' }],
    ['22014', { calls: callsOf('ntile small') }],
    ['22016', { calls: callsOf('nth_value word small') }],
  ])('raises %s for %j', (code, change) => {
    const table = sampleTables(1, [9])[0].map((row) => ({ ...row, small: '0' }));
    expect(() => evaluate(table, { ...sliding, ...change })).toThrow(expect.objectContaining({ code }));
  });

  it('refuses arguments that a function does not take', () => {
    for (const { name, args } of callsOf('rank small', 'ntile word', 'lag small ratio', 'nth_value small')) {
      expect(() => resolveWindowFunction(name, args.map(columnOf))).toThrow(expect.objectContaining({ code: '42883' }));
    }
  });
});
