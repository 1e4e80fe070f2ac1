import { expect, test } from 'vitest';
import { withRole } from './generator/sql.js';
import { judge } from './verdict.js';

const answer = (type: string, ...values: unknown[]) => ({ types: [type], rows: values.map((v) => [v]), rules: [] });
const twoRows = { code: '21000', message: 'more than one row' };

test('rows agree as multisets, unless the statement orders them', () => {
  const [expected, swapped] = [answer('INTEGER', '1', '2'), answer('INTEGER', 2, 1)];
  expect(judge('', expected, swapped).kind).toBe('agreed');
  expect(judge(withRole('total-order', ''), expected, swapped).kind).toBe('failed');
});

test.each([
  ['a lost duplicate', answer('INTEGER', '1', '1', '2'), answer('INTEGER', 1, 2, 2)],
  ['zero for NULL', answer('BIGINT', null), answer('BIGINT', 0)],
  ['FALSE for NULL', answer('BOOLEAN', null), answer('BOOLEAN', false)],
  ['a rounded BIGINT', answer('BIGINT', '9007199254740993'), answer('BIGINT', 9007199254740992n)],
  ['another type', answer('BIGINT', '1'), answer('INTEGER', 1)],
  ['an error for an answer', answer('INTEGER', '1'), twoRows],
])('%s is a failure', (_, expected, actual) => {
  expect(judge('', expected, actual).kind).toBe('failed');
});

test("PostgreSQL's error binds only where no plan could avoid it", () => {
  expect(judge('', twoRows, answer('INTEGER', 1)).kind).toBe('skipped');
  expect(judge(withRole('raises-in-any-order', ''), twoRows, answer('INTEGER', 1)).kind).toBe('failed');
});
