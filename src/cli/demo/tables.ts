/**
 * A wholesaler's books, with the tables, columns, sizes and key relations of TPC-H. The values are this project's own,
 * so results on them are not TPC-H results. Scale 1 has 1.5 million orders and about 6 million line items.
 */
import { Random } from './random.js';
import * as words from './words.js';

type Row = readonly (string | number)[];

export interface DemoTable {
  readonly name: string;
  /** The SQL type of each column, in the order of a row. */
  readonly types: Readonly<Record<string, string>>;
  readonly rows: (sizes: Sizes) => Iterable<Row>;
}

export type Sizes = Readonly<Record<'suppliers' | 'customers' | 'parts' | 'orders', number>>;

export function sizesAt(scale: number): Sizes {
  const scaled = (rows: number): number => Math.max(SUPPLIERS_OF_A_PART, Math.round(rows * scale));
  return { suppliers: scaled(10_000), customers: scaled(150_000), parts: scaled(200_000), orders: scaled(1_500_000) };
}

const SUPPLIERS_OF_A_PART = 4;
/** Days count from 1992-01-01. */
const LAST_ORDER_DAY = 2405;
const TODAY = 1263;
const DATES = Array.from({ length: LAST_ORDER_DAY + 152 }, (_, day) =>
  new Date(Date.UTC(1992, 0, 1 + day)).toISOString().slice(0, 10),
);

const TYPE_CODES: Readonly<Record<string, string>> = {
  key: 'BIGINT',
  int: 'INTEGER',
  money: 'DECIMAL(15,2)',
  date: 'DATE',
};

/** Reads `orderkey:key comment` as `o_orderkey BIGINT, o_comment TEXT`. */
function columns(prefix: string, outline: string): DemoTable['types'] {
  const pairs = outline.split(/\s+/).map((column) => column.split(':'));
  return Object.fromEntries(pairs.map(([name, code]) => [`${prefix}_${name}`, TYPE_CODES[code] ?? 'TEXT']));
}

function* numbered(count: number, seed: number, make: (key: number, random: Random) => Row): Iterable<Row> {
  const random = new Random(seed);
  for (let key = 1; key <= count; key++) yield make(key, random);
}

function money(cents: number): string {
  const digits = String(Math.abs(cents)).padStart(3, '0');
  return `${cents < 0 ? '-' : ''}${digits.slice(0, -2)}.${digits.slice(-2)}`;
}

const label = (kind: string, key: number): string => `${kind}#${String(key).padStart(9, '0')}`;
const remark = (random: Random, most: number): string => random.words(words.REMARK_WORDS, Math.ceil(most / 3), most);
const retailCents = (part: number): number => 90_000 + ((part * 7919) % 120_000);

function supplierOf(part: number, choice: number, { suppliers }: Sizes): number {
  return ((part * 31 + choice * Math.floor(suppliers / SUPPLIERS_OF_A_PART)) % suppliers) + 1;
}

/** What suppliers and customers have alike. */
function party(kind: string, key: number, random: Random): Row {
  const nation = random.between(0, words.NATIONS.length - 1);
  const address = `${random.between(1, 9999)} ${random.words(words.PART_WORDS, 1, 3)} road`;
  const phone = `${10 + nation}-${random.between(100, 999)}-${random.between(100, 999)}-${random.between(1000, 9999)}`;
  return [key, label(kind, key), address, nation, phone, money(random.between(-99_999, 999_999))];
}

/** An order's figures follow from its key alone, so `orders` and `lineitem` agree though they are made apart. */
function sale(order: number, sizes: Sizes) {
  const random = new Random(order);
  const day = random.between(0, LAST_ORDER_DAY);
  const lines = [];
  for (let left = random.between(1, 7); left > 0; left--) {
    const [part, quantity] = [random.between(1, sizes.parts), random.between(1, 50)];
    const [discount, tax, shipped] = [random.between(0, 10), random.between(0, 8), day + random.between(1, 121)];
    lines.push({ part, quantity, cents: quantity * retailCents(part), discount, tax, shipped });
  }
  return { day, lines };
}

/** As in TPC-H, only a quarter of the range of order keys is in use. */
const orderKey = (order: number): number => (order >> 3) * 32 + (order & 7);

function orderRow(order: number, random: Random, sizes: Sizes): Row {
  const { day, lines } = sale(order, sizes);
  const anyone = random.between(1, sizes.customers);
  // A third of the customers never order, which is where unnesting goes wrong.
  const customer = anyone % 3 === 0 ? anyone - random.between(1, 2) : anyone;
  const open = lines.filter(({ shipped }) => shipped > TODAY).length;
  const status = open === 0 ? 'F' : open === lines.length ? 'O' : 'P';
  const total = lines.reduce((sum, line) => sum + (line.cents * (100 - line.discount) * (100 + line.tax)) / 1e4, 0);
  const clerk = label('Clerk', random.between(1, Math.ceil(sizes.orders / 1500)));
  const handling = [random.pick(words.PRIORITIES), clerk, 0, remark(random, 10)];
  return [orderKey(order), customer, status, money(Math.round(total)), DATES[day], ...handling];
}

function* lineRows(sizes: Sizes): Iterable<Row> {
  const random = new Random(-6);
  for (let order = 1; order <= sizes.orders; order++) {
    const { day, lines } = sale(order, sizes);
    for (const [i, { part, quantity, cents, discount, tax, shipped }] of lines.entries()) {
      const received = shipped + random.between(1, 30);
      yield [
        orderKey(order),
        part,
        supplierOf(part, random.between(0, SUPPLIERS_OF_A_PART - 1), sizes),
        i + 1,
        `${quantity}.00`,
        money(cents),
        money(discount),
        money(tax),
        received > TODAY ? 'N' : random.pick(['A', 'R']),
        shipped > TODAY ? 'O' : 'F',
        DATES[shipped],
        DATES[day + random.between(30, 90)],
        DATES[received],
        random.pick(words.INSTRUCTIONS),
        random.pick(words.SHIP_MODES),
        remark(random, 6),
      ];
    }
  }
}

function partRow(key: number, random: Random): Row {
  const maker = random.between(1, 5);
  return [
    key,
    random.words(words.PART_WORDS, 5, 5),
    `Manufacturer#${maker}`,
    `Brand#${maker}${random.between(1, 5)}`,
    `${random.pick(words.GRADES)} ${random.pick(words.FINISHES)} ${random.pick(words.METALS)}`,
    random.between(1, 50),
    `${random.pick(words.SIZES)} ${random.pick(words.CONTAINERS)}`,
    money(retailCents(key)),
    remark(random, 3),
  ];
}

function offerRow(offer: number, random: Random, sizes: Sizes): Row {
  const part = Math.ceil(offer / SUPPLIERS_OF_A_PART);
  const supplier = supplierOf(part, offer % SUPPLIERS_OF_A_PART, sizes);
  return [part, supplier, random.between(1, 9999), money(random.between(100, 100_000)), remark(random, 24)];
}

export const TABLES: readonly DemoTable[] = [
  {
    name: 'region',
    types: columns('r', 'regionkey:key name comment'),
    rows: () => words.REGIONS.map((name, key) => [key, name, remark(new Random(key), 12)]),
  },
  {
    name: 'nation',
    types: columns('n', 'nationkey:key name regionkey:key comment'),
    rows: () => words.NATIONS.map((name, key) => [key, name, Math.floor(key / 5), remark(new Random(key), 12)]),
  },
  {
    name: 'supplier',
    types: columns('s', 'suppkey:key name address nationkey:key phone acctbal:money comment'),
    rows: ({ suppliers }) =>
      numbered(suppliers, -1, (key, random) => [...party('Supplier', key, random), remark(random, 13)]),
  },
  {
    name: 'customer',
    types: columns('c', 'custkey:key name address nationkey:key phone acctbal:money mktsegment comment'),
    rows: ({ customers }) =>
      numbered(customers, -2, (key, random) => [
        ...party('Customer', key, random),
        random.pick(words.SEGMENTS),
        remark(random, 15),
      ]),
  },
  {
    name: 'part',
    types: columns('p', 'partkey:key name mfgr brand type size:int container retailprice:money comment'),
    rows: ({ parts }) => numbered(parts, -3, partRow),
  },
  {
    name: 'partsupp',
    types: columns('ps', 'partkey:key suppkey:key availqty:int supplycost:money comment'),
    rows: (sizes) => numbered(sizes.parts * SUPPLIERS_OF_A_PART, -4, (offer, random) => offerRow(offer, random, sizes)),
  },
  {
    name: 'orders',
    types: columns(
      'o',
      'orderkey:key custkey:key orderstatus totalprice:money orderdate:date orderpriority clerk shippriority:int comment',
    ),
    rows: (sizes) => numbered(sizes.orders, -5, (order, random) => orderRow(order, random, sizes)),
  },
  {
    name: 'lineitem',
    types: columns(
      'l',
      `orderkey:key partkey:key suppkey:key linenumber:int quantity:money extendedprice:money discount:money tax:money
       returnflag linestatus shipdate:date commitdate:date receiptdate:date shipinstruct shipmode comment`,
    ),
    rows: lineRows,
  },
];
