import { expect, test } from 'vitest';
import { differenceAcrossTypes } from '../../bench/answers.js';

test.each([
  [5, 5n],
  ['100.00', 100n],
  ['1.50', '1.5000'],
  ['0.10', 0.1],
  [0.1 + 0.2, 0.3],
])('%s agrees with %s', (a, b) => expect(differenceAcrossTypes([[a]], [[b]])).toBeUndefined());

test.each([
  ['123456789012.01', '123456789012.02'],
  [9007199254740993n, 9007199254740992n],
  ['100.00', 1],
  [null, 0],
  [null, 0.5],
  [null, 'null'],
])('%s differs from %s', (a, b) => expect(differenceAcrossTypes([[a]], [[b]])).toBeDefined());
