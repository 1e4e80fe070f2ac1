import { expect, test } from 'vitest';
import { sizesAt, TABLES } from '../../../src/cli/demo/tables.js';

const generate = () =>
  Object.fromEntries(
    TABLES.map(({ name, types, rows }) => [
      name,
      Array.from(rows(sizesAt(0.002)), (row) => {
        if (row.length !== Object.keys(types).length) throw new Error(`a row of ${name} does not match its columns`);
        return Object.fromEntries(Object.keys(types).map((column, i) => [column, row[i]]));
      }),
    ]),
  );
const data = generate();
const keys = (table: string, ...columns: string[]) =>
  new Set(data[table].map((row) => columns.map((c) => row[c]).join()));

test('the data is the same every time, and needs no quoting', () => {
  expect(JSON.stringify(generate()) === JSON.stringify(data)).toBe(true);
  const values = Object.values(data).flat().flatMap(Object.values);
  expect(values.filter((value) => /[,"\n]|undefined|NaN/.test(String(value)))).toEqual([]);
});

test('keys are unique, and references hold', () => {
  const [offers, customers] = [keys('partsupp', 'ps_partkey', 'ps_suppkey'), keys('customer', 'c_custkey')];
  expect(offers.size).toBe(data.partsupp.length);
  expect(keys('orders', 'o_orderkey').size).toBe(3000);
  expect(keys('lineitem', 'l_orderkey')).toEqual(keys('orders', 'o_orderkey'));
  expect([...keys('lineitem', 'l_partkey', 'l_suppkey')].filter((offer) => !offers.has(offer))).toEqual([]);
  expect([...keys('orders', 'o_custkey')].filter((customer) => !customers.has(customer))).toEqual([]);
});

test('a third of the customers have no order', () => {
  expect(keys('orders', 'o_custkey').size).toBe((2 / 3) * data.customer.length);
});
