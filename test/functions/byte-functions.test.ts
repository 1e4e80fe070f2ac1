import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BOOLEAN, INTEGER, TEXT } from '../../src/data/types.js';
import { implement } from '../../src/functions/implement.js';
import { BYTE_FUNCTIONS } from '../../src/functions/scalar/byte-functions.js';
import { regionOf, TextView } from '../../src/runtime/text/text-view.js';

const characters = fc.constantFrom(...'aab @[`{AZz\u0001éÉßİıȺɐя日ⱥ😀𐐀');
const GIVEN = {
  T: { type: TEXT, values: fc.string({ unit: characters, maxLength: 30, size: 'max' }) },
  t: { type: TEXT, values: fc.string({ unit: characters, maxLength: 2 }) },
  i: { type: INTEGER, values: fc.integer({ min: -4, max: 9 }) },
};

/** Between other bytes, as in a heap. */
function amidst(text: string): TextView {
  const bytes = Buffer.from(`ab${text}ba`);
  return new TextView().point(regionOf(bytes), 2, bytes.length - 2);
}

function outcome(run: () => unknown): unknown {
  try {
    return run();
  } catch (error) {
    return { code: error.code };
  }
}

test.each([
  ['length', 'T', INTEGER],
  ['octet_length', 'T', INTEGER],
  ['strpos', 'Tt', INTEGER],
  ['starts_with', 'Tt', BOOLEAN],
  ...[
    'substring Ti',
    'substring Tii',
    'left Ti',
    'right Ti',
    'split_part Tti',
    'replace Ttt',
    '|| TT',
    'lower T',
    'upper T',
  ]
    .concat(['ltrim', 'rtrim', 'btrim'].flatMap((name) => [`${name} T`, `${name} TT`]))
    .map((call) => [...call.split(' '), TEXT]),
])('%s(%s) on bytes equals the function on strings', (name, letters, type) => {
  const given = [...letters].map((letter) => GIVEN[letter]);
  const { run } = implement({ name, argTypes: given.map((arg) => arg.type), type });
  const result = new TextView();
  const agrees = (args) => {
    const views = args.map((arg) => (typeof arg === 'string' ? amidst(arg) : arg));
    const onBytes = () =>
      type === TEXT ? BYTE_FUNCTIONS[name](result, ...views).string() : BYTE_FUNCTIONS[name](...views);
    expect(outcome(onBytes)).toEqual(outcome(() => run(...args)));
  };
  fc.assert(fc.property(fc.tuple(...given.map((arg) => arg.values)), agrees), { seed: 1, numRuns: 1500 });
});
