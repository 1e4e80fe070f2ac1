/** Small tables whose columns differ in all that picks an encoding or lets a rewrite apply. */
import type { Dice } from './dice.js';
import { COMMON_VALUES, ODD_TEXTS, quote, type Type } from './values.js';

export interface TableColumn {
  readonly name: string;
  readonly type: Type;
  readonly sqlType: string;
}

type Cell = string | null;

/** `id` is unique and never NULL in every table. */
export interface Table {
  readonly name: string;
  readonly columns: readonly TableColumn[];
  readonly rows: readonly Readonly<Record<string, Cell>>[];
  /** This many computed rows follow, so that its text gets no small dictionary, or it spans several storage partitions. */
  readonly filler: number;
  /** The computed rows have many long texts, which two columns share, and 64-bit numbers. */
  readonly hasWideKeys?: boolean;
}

interface ColumnKind {
  readonly type: Type;
  /** The SQL types that the column may have, each with the outliers that it may hold. */
  readonly outliers: Readonly<Record<string, readonly string[]>>;
}

const KEY: ColumnKind = { type: 'integer', outliers: { integer: ['-1', '255', '256', '-300', '40000', '70000'] } };

const COLUMN_KINDS: Readonly<Record<string, ColumnKind>> = {
  a: KEY,
  b: KEY,
  s: { type: 'integer', outliers: { smallint: ['-1', '-128', '300'] } },
  g: {
    type: 'bigint',
    outliers: {
      bigint: ['4294967296', '9007199254740991', '9007199254740992', '9007199254740993', '-9007199254740993'],
      int8: ['9223372036854775807', '9223372036854775806', '-9223372036854775808', '2147483648'],
      integer: ['2147483647', '-2147483648', '2147483646'],
      smallint: ['32767', '-32768'],
    },
  },
  d: {
    type: 'decimal',
    outliers: {
      'decimal(6,2)': ['9999.99', '-9999.99', '0.01'],
      'decimal(12,3)': ['0.005', '1.499', '999999999.999'],
      'decimal(18,2)': ['90071992547409.93', '90071992547409.92', '-9999999999999999.99'],
      'decimal(26,4)': ['1234567890123456789012.3456', '-922337203685477.5809', '0.0001'],
    },
  },
  f: {
    type: 'double',
    outliers: { float8: ['NaN', 'Infinity', '-Infinity', '-0', '1024.125'], real: ['NaN', '-Infinity', '-0', '7.75'] },
  },
  t: { type: 'text', outliers: { text: ODD_TEXTS } },
  u: { type: 'text', outliers: { text: ODD_TEXTS, varchar: ODD_TEXTS } },
  dt: { type: 'date', outliers: { date: ['1970-01-01', '1969-12-31', '1900-02-28', '2400-02-29'] } },
  ts: { type: 'timestamp', outliers: { timestamp: ['1969-12-31 23:59:59.999', '1600-01-01', '2400-01-01 01:02:03'] } },
  iv: { type: 'interval', outliers: { interval: ['0', '-1 mon 2 days', '10 years', '00:00:00.001'] } },
  ok: { type: 'boolean', outliers: { boolean: ['true'] } },
};

/** Each column of a filler row, from its number `n`. The others are NULL. */
const FILLER: Readonly<Record<string, string>> = {
  id: '1000 + n',
  a: 'n / 2500',
  b: 'nullif(n * 7 % 1009, 3)',
  s: 'n % 3',
  g: 'n * 13 % 5003',
  d: 'n % 400 * 0.25',
  t: "substr('abab', 1 + n % 3, n % 4)",
  u: "'a' || n",
  dt: "DATE '2024-01-01' + n / 200",
};

const LONG_TEXT = (number: string): string =>
  `substr('aé😀', 1 + ${number} % 3, 1) || repeat('b', ${number} % 40) || ${number}`;

const WIDE_FILLER: Readonly<Record<string, string>> = {
  ...FILLER,
  g: 'CASE WHEN n % 50 > 0 THEN (n * 13 % 1511 - 700) * 9007199254740993 END',
  t: `CASE WHEN n % 9 > 0 THEN ${LONG_TEXT('n * 7 % 1301')} END`,
  u: `CASE WHEN n % 200 = 0 THEN substr('abab', 1, n / 200 % 3) ELSE ${LONG_TEXT('n')} END`,
  ts: "TIMESTAMP '2023-12-01' + n * n % 9973 * INTERVAL '1001 seconds'",
};

export function generateTables(dice: Dice): Table[] {
  const few = dice.chance(0.3) ? 0 : dice.between(1, 3);
  const sizes = [dice.between(4, 7), dice.between(5, 9), dice.between(3, 6), dice.between(10, 40), few];
  const hasWideKeys = dice.chance(0.25);
  const filler = dice.chance(0.08) ? dice.between(8200, 18_000) : hasWideKeys ? dice.between(1400, 3000) : 0;
  const tables = sizes.map((size, i) => generateTable(dice, `t${i + 1}`, size, i === 3 ? filler : 0));
  return hasWideKeys ? tables.with(3, withWideKeys(tables[3])) : tables;
}

function withWideKeys(table: Table): Table {
  const columns = table.columns.map((column) => (column.name === 'g' ? { ...column, sqlType: 'bigint' } : column));
  return { ...table, columns, hasWideKeys: true };
}

function generateTable(dice: Dice, name: string, size: number, filler: number): Table {
  const [first, step] = [dice.between(0, 1), dice.pick([1, 1, 1, 2, 3])];
  const ids = Array.from({ length: size }, (_, row) => String(first + row * step));
  const rows = (dice.chance(0.6) ? ids : dice.shuffle(ids)).map((id): Record<string, Cell> => ({ id }));
  const columns: TableColumn[] = [{ name: 'id', type: 'integer', sqlType: 'integer' }];
  for (const [column, { type, outliers }] of Object.entries(COLUMN_KINDS)) {
    const sqlType = dice.pick(Object.keys(outliers));
    columns.push({ name: column, type, sqlType });
    const cells = generateCells(dice, type, outliers[sqlType], size);
    for (const [i, row] of rows.entries()) row[column] = cells[i];
  }
  return { name, columns, rows, filler };
}

function generateCells(dice: Dice, type: Type, outliers: readonly string[], size: number): Cell[] {
  const common = COMMON_VALUES[type];
  const cells = (make: (row: number) => Cell): Cell[] => Array.from({ length: size }, (_, row) => make(row));
  const withNulls = (values: Cell[]): Cell[] => values.map((value) => (dice.chance(0.22) ? null : value));
  const perhapsNulls = (values: Cell[]): Cell[] => (dice.chance(0.5) ? withNulls(values) : values);
  const distinct = [...common, ...outliers];
  return dice.weighted<Cell[]>(
    [10, () => withNulls(cells(() => dice.pick(common)))],
    [5, () => cells(() => dice.pick(common))],
    [4, () => cells(() => dice.pick(common)).sort()],
    [type === 'integer' ? 5 : 14, () => perhapsNulls(cells(() => dice.pick(dice.chance(0.35) ? outliers : common)))],
    [3, () => perhapsNulls(dice.shuffle(cells((row) => distinct[row] ?? null)))],
    [1, () => perhapsNulls(cells(() => common[1]))],
    [1, () => cells(() => null)],
  );
}

export function rowCount({ rows, filler }: Table): number {
  return rows.length + filler;
}

export function setupStatements(tables: readonly Table[]): string[] {
  return tables.flatMap(({ name, columns, rows, filler, hasWideKeys }) => {
    const statements = [`CREATE TABLE ${name} (${columns.map((c) => `${c.name} ${c.sqlType}`).join(', ')})`];
    const tuples = rows.map((row) => `(${columns.map((column) => spellCell(row[column.name], column)).join(', ')})`);
    if (rows.length > 0) statements.push(`INSERT INTO ${name} VALUES ${tuples.join(', ')}`);
    if (filler > 0) {
      const values = columns.map(
        (column) => (hasWideKeys ? WIDE_FILLER : FILLER)[column.name] ?? `NULL::${column.sqlType}`,
      );
      statements.push(`INSERT INTO ${name} SELECT ${values.join(', ')} FROM generate_series(1, ${filler}) AS f(n)`);
    }
    return statements;
  });
}

function spellCell(cell: Cell, { type }: TableColumn): string {
  if (cell === null) return 'NULL';
  return ['boolean', 'integer', 'bigint', 'decimal'].includes(type) ? cell : quote(cell);
}

/** Without the tables and columns that `query` does not name, then with fewer rows. */
export function simplerTables(tables: readonly Table[], query: string): Table[][] {
  const words = new Set(query.match(/\w+/g));
  const named = tables
    .filter(({ name }) => words.has(name))
    .map((table) => ({ ...table, columns: table.columns.filter(({ name }) => name === 'id' || words.has(name)) }));
  const width = (some: readonly Table[]): number => some.flatMap(({ columns }) => columns).length;
  const fewerRows = tables.flatMap((table, i) =>
    words.has(table.name) ? shorterTables(table).map((shorter) => tables.with(i, shorter)) : [],
  );
  return width(named) < width(tables) ? [named, ...fewerRows] : fewerRows;
}

function shorterTables(table: Table): Table[] {
  const { rows, filler } = table;
  const halves = rows.length > 3 ? [rows.slice(0, rows.length >> 1), rows.slice(rows.length >> 1)] : [];
  return [
    ...(filler > 0 ? [0, filler >> 1] : []).map((less) => ({ ...table, filler: less })),
    ...[...halves, ...rows.map((_, i) => rows.toSpliced(i, 1))].map((fewer) => ({ ...table, rows: fewer })),
  ];
}
