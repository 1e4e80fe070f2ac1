import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectSoundOrRefused, FUZZ, failureOf, fileOf, read, tableOf, withDamage } from './support.js';

const json = (contents, options = {}) => read(fileOf('json', contents), options);
const asLines = (objects) => objects.map((object) => JSON.stringify(object)).join('\n');

const OBJECTS = [
  { id: 1, name: 'Zoë "Z"\n', zip: '501', day: '2024-01-31', tags: ['a', { b: ']' }] },
  { ok: true, id: 2.5, name: '', day: null },
  {},
];

describe('JSON', () => {
  it.each([
    ['an array', 'json', JSON.stringify(OBJECTS)],
    ['an indented array with a byte-order mark', 'json', `\ufeff${JSON.stringify(OBJECTS, null, 2)}\r\n`],
    ['lines', 'jsonl', `${asLines(OBJECTS)}\n\n`],
    ['lines in a file of another name', 'log', asLines(OBJECTS)],
    ['escaped keys', 'json', asLines(OBJECTS).replace('"id"', '"\\u0069d"')],
  ])('reads %s', async (_, extension, contents) => {
    expect(await read(fileOf(extension, contents))).toEqual({
      columns: ['id DOUBLE', 'name TEXT', 'zip TEXT', 'day DATE', 'ok BOOLEAN'],
      rows: [[1, 'Zoë "Z"\n', '501', '2024-01-31', null], [2.5, '', null, null, true], Array(5).fill(null)],
    });
  });

  it('keeps every digit, and widens a mixture to text', async () => {
    expect((await json('{"a":9007199254740993,"b":1,"c":1.234}{"a":1,"b":"x","c":NaN}')).rows).toEqual([
      [9007199254740993n, '1', 1.234],
      [1, 'x', Number.NaN],
    ]);
  });

  it('refuses a nested value only to those who load it, unless it is asked for as text', async () => {
    const path = fileOf('json', '[{"a": [1, 2]}]');
    expect(await failureOf((await tableOf(path)).load([0]))).toMatch(/^0A000 column "a"/);
    expect((await read(path, { types: { a: 'TEXT' } })).rows).toEqual([['[1, 2]']]);
  });

  it.each([
    ['[\n{"a":1},\n{"a":', /line 3: .*array is not closed/],
    ['{"a":1}\n{"a":01}', /line 2: .*expected a value, but found "01}"/],
    ['{"a":1}\n{"a":"x\n{"a":2}', /line 2: .*closing quote/],
    ['{"a":1,}', /line 1: .*expected a key/],
    ['{"a":[1}}', /matching bracket/],
    ['{"a":"\\x"}', /wrong escape/],
    ['[1, 2]', /an object for each row/],
  ])('names the line and the cause in %j', async (contents, message) => {
    expect(await failureOf(json(contents))).toMatch(message);
  });

  it('cuts a large array rightly among nested objects like its rows, and finds a late key', async () => {
    const objects = Array.from({ length: 30_000 }, (_, id) => ({ id, parts: Array(15).fill({ id: 0 }) }));
    const { rows } = await json(JSON.stringify([...objects, { late: 'x' }]));
    expect(rows.pop()).toEqual([null, 'x']);
    expect([rows.length, rows.findIndex(([id, late], i) => id !== i || late !== null)]).toEqual([30_000, -1]);
  }, 30_000);

  it('reads what JSON.stringify writes', async () => {
    const text = fc.string({ unit: 'binary' }).map((tail) => `x${tail}`);
    const object = fc.record({
      n: fc.maxSafeInteger(),
      'a"\n': fc.option(text),
      flag: fc.boolean(),
      other: fc.array(fc.jsonValue()),
    });
    const property = fc.asyncProperty(fc.array(object, { minLength: 1 }), fc.nat(2), async (objects, indent) => {
      const { rows } = await json(indent === 2 ? asLines(objects) : JSON.stringify(objects, null, indent));
      expect(rows).toEqual(objects.map((row) => Object.values(row).slice(0, 3)));
    });
    await fc.assert(property, FUZZ);
  });

  it('survives damage', async () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(...Buffer.from('{}[]",:\\ \n0-.eé'))), {
      minLength: 1,
      maxLength: 3,
    });
    const property = fc.asyncProperty(edits, (damage) =>
      expectSoundOrRefused(fileOf('json', withDamage(asLines(OBJECTS), damage))),
    );
    await fc.assert(property, FUZZ);
  });
});
