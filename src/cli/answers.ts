/** Whether two runs of a query gave one answer. Sums of floats depend on their order, so floats need only be close. */

type Row = readonly unknown[];

const TOLERANCE = 1e-9;

/** Describes the first difference, if there is one. Unless `ordered`, the rows are compared as multisets. */
export function differenceBetween(
  actual: readonly Row[],
  expected: readonly Row[],
  ordered = false,
): string | undefined {
  if (actual.length !== expected.length) return `${actual.length} rows, expected ${expected.length}`;
  const [got, wanted] = ordered ? [actual, expected] : [sorted(actual), sorted(expected)];
  const at = got.findIndex(
    (row, i) => row.length !== wanted[i].length || !row.every((value, j) => same(value, wanted[i][j])),
  );
  return at < 0
    ? undefined
    : `row (${got[at].map(describe).join(', ')}), expected (${wanted[at].map(describe).join(', ')})`;
}

function same(a: unknown, b: unknown): boolean {
  if (typeof a !== 'number' || typeof b !== 'number') return describe(a) === describe(b);
  if (!Number.isFinite(a) || !Number.isFinite(b)) return Object.is(a, b);
  if (Number.isSafeInteger(a) && Number.isSafeInteger(b)) return a === b;
  return Math.abs(a - b) <= TOLERANCE * Math.max(1, Math.abs(a), Math.abs(b));
}

function describe(value: unknown): string {
  return typeof value === 'string' || value instanceof Date ? JSON.stringify(value) : String(value);
}

/** Numbers are rounded for the first key, so that close ones lead to the same place. */
function sorted(rows: readonly Row[]): Row[] {
  const rounded = (value: unknown): string => (typeof value === 'number' ? value.toPrecision(9) : describe(value));
  return rows
    .map((row) => ({ row, key: [...row.map(rounded), ...row.filter((value) => typeof value === 'number')].join() }))
    .sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key))
    .map(({ row }) => row);
}
