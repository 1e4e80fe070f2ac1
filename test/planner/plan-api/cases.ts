import {
  and,
  asc,
  call,
  cast,
  col,
  desc,
  literal,
  not,
  op,
  or,
  param,
  recursive,
  scan,
  shared,
  values,
} from '../../../src/planner/plan-api/index.js';

const [id, qty, price] = [col('id'), col('qty'), col('price')];
const shops = scan('shop');
const sales = scan('sale');
const on = op(col('shop'), '=', id);
const ownSales = sales.filter(on);
const totals = shared('totals', sales.aggregate(['shop'], { total: { call: 'sum', args: [qty] } }));
const sizes = shops.project('size');
const tens = values(['n'], [[20], [30], [null]]);

export const PARAMS = [2, [10, 30]];

/** Each plan, and the SQL that means the same. */
export const CASES = [
  ...(['inner', 'left', 'right', 'full'] as const).map(
    (type) =>
      [
        `SELECT id, qty FROM shop ${type} JOIN sale ON shop = id`,
        shops.join(type, sales, { on }).project('id', 'qty'),
      ] as const,
  ),
  ['SELECT * FROM shop WHERE id IN (SELECT shop FROM sale)', shops.join('semi', sales, { on })],
  ['SELECT * FROM shop WHERE NOT EXISTS (SELECT FROM sale WHERE shop = id)', shops.join('anti', sales, { on })],
  ['SELECT * FROM shop WHERE EXISTS (SELECT FROM sale WHERE shop = id)', shops.apply('semi', ownSales)],
  ['SELECT * FROM shop WHERE id NOT IN (SELECT shop FROM sale WHERE shop > 0)', shops.apply('anti', sales, { on })],
  ['SELECT *, id IN (SELECT shop FROM sale) m FROM shop', shops.join('mark', sales, { mark: 'm', test: on })],
  [
    'SELECT id, (SELECT qty FROM sale WHERE shop = id AND qty > $1) FROM shop',
    shops.join('single', sales, { on: and(on, op(qty, '>', param(1))) }).project('id', 'qty'),
  ],
  [
    'SELECT *, (SELECT count(*) FROM sale WHERE shop = id) n FROM shop',
    shops.apply('inner', ownSales.aggregate([], { n: { call: 'count' } })),
  ],
  [
    'SELECT id, qty FROM shop LEFT JOIN LATERAL (SELECT qty FROM sale WHERE shop = id ORDER BY qty DESC NULLS LAST LIMIT 1) x ON true',
    shops.apply('left', ownSales.sort(desc(qty, { nullsFirst: false })).limit(1)).project('id', 'qty'),
  ],
  [
    'SELECT CASE WHEN id = 2 THEN (SELECT qty FROM sale WHERE shop = id) END qty FROM shop',
    shops.apply('single', ownSales, { guard: op(id, '=', 2) }).project({ qty: call('case', op(id, '=', 2), qty) }),
  ],
  [
    'SELECT qty % 2 odd, count(DISTINCT wait) waits, mode() WITHIN GROUP (ORDER BY price) FILTER (WHERE qty > 1) m FROM sale GROUP BY 1',
    sales.aggregate([{ odd: op(qty, '%', 2) }], {
      waits: { call: 'count', args: [col('wait')], distinct: true },
      m: { call: 'mode', orderBy: [asc(price)], filter: op(qty, '>', 1) },
    }),
  ],
  [
    `SELECT qty, rank() OVER w r, sum(price) OVER (w RANGE BETWEEN 1 PRECEDING AND 1 FOLLOWING EXCLUDE CURRENT ROW) s
     FROM sale WINDOW w AS (PARTITION BY shop ORDER BY qty)`,
    sales
      .window(
        { partitionBy: [col('shop')], orderBy: [asc(qty)] },
        {
          r: { call: 'rank' },
          s: {
            call: 'sum',
            args: [price],
            frame: { unit: 'range', start: { preceding: 1 }, end: { following: 1 }, exclude: 'current' },
          },
        },
      )
      .project('qty', 'r', 's'),
  ],
  ['SELECT * FROM shop ORDER BY id DESC LIMIT $1 OFFSET 1', shops.sort(desc(id)).limit(param(1), 1)],
  ['SELECT size FROM shop UNION VALUES (20), (30), (NULL)', sizes.union(tens)],
  ['SELECT size FROM shop UNION ALL VALUES (20), (30), (NULL)', sizes.union(tens, { all: true })],
  ['SELECT size FROM shop INTERSECT VALUES (20), (30), (NULL)', sizes.intersect(tens)],
  ['SELECT size FROM shop EXCEPT ALL VALUES (20), (30), (NULL)', sizes.except(tens, { all: true })],
  ['SELECT id, generate_series(1, id) n FROM oslo', scan('oslo').expand('n', 'generate_series', 1, id)],
  [
    'WITH t AS (SELECT shop, sum(qty) total FROM sale GROUP BY shop) SELECT * FROM t WHERE total = (SELECT max(total) FROM t)',
    totals().join('semi', totals({ as: 't' }).aggregate([], { most: { call: 'max', args: [col('t.total')] } }), {
      on: op(col('total'), '=', col('most')),
    }),
  ],
  [
    'WITH RECURSIVE t(n) AS (VALUES (1) UNION SELECT n * 2 % 7 FROM t) SELECT * FROM t',
    recursive('t', values(['n'], [[1]]), (latest) => latest().project({ n: op(op(col('n'), '*', 2), '%', 7) })),
  ],
  [
    `SELECT size "s.size", size = ANY ($2) a, size IS NULL OR size NOT IN (10, 11) b, size IS NOT DISTINCT FROM NULL c,
       coalesce(size, 0.5) d, size::decimal(4,1) e, coalesce(size, NULL::float8) f FROM shop`,
    scan('shop', { as: 's', columns: ['size'] }).extend({
      a: call('in_array', col('s.size'), param(2)),
      b: or(call('is_null', col('s.size')), not(call('in', col('s.size'), 10, 11))),
      c: call('not_distinct', col('s.size'), null),
      d: call('coalesce', col('s.size'), 0.5),
      e: cast(col('s.size'), 'DECIMAL(4,1)'),
      f: { widen: col('s.size'), type: 'DOUBLE' },
    }),
  ],
  [
    `SELECT 5::bigint::text a, TIMESTAMP '2024-01-02 03:04:05'::text b, '-Infinity'::float8::text c`,
    values(
      ['a', 'b', 'c'],
      [[5n, new Date('2024-01-02T03:04:05Z'), -Infinity].map((value) => cast(literal(value), 'TEXT'))],
    ),
  ],
] as const;
