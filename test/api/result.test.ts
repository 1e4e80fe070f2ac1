import { Table } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { BIGINT, DATE, decimal, TEXT, TIMESTAMP } from '../../src/data/types.js';
import { resultOf } from '../formats/support.js';

describe('a result', () => {
  const result = resultOf({
    n: [BIGINT, [2 ** 53 - 1, 2n ** 53n]],
    price: [decimal(5, 2), [-5, null]],
    day: [DATE, [0, null]],
    at: [TIMESTAMP, [-1, null]],
    ['__proto__']: [TEXT, ['x', null]],
  });

  it('gives JavaScript values', () => {
    expect(result.columns[1]).toEqual({ name: 'price', type: 'DECIMAL(5,2)' });
    expect(result.toArrays()).toEqual([
      [2 ** 53 - 1, '-0.05', '1970-01-01', new Date(-1), 'x'],
      [2n ** 53n, null, null, null, null],
    ]);
    expect(result.toObjects().map(Object.values)).toEqual(result.toArrays());
  });

  it("gives a table that the caller's own copy of Arrow accepts", () => {
    const table = result.toArrow();
    expect(table).toBeInstanceOf(Table);
    expect(Array.from(table.getChild('n') ?? [])).toEqual([2n ** 53n - 1n, 2n ** 53n]);
    expect(table.getChild('day')?.nullCount).toBe(1);
  });
});
