import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { expectSoundOrRefused, FUZZ, failureOf, fileOf, read } from './support.js';

const csv = (contents, options = {}) => read(fileOf('csv', contents), options);
const column = async (cells, options = {}) => {
  const { columns, rows } = await csv(`n;v\n${cells.map((cell) => `1;${cell}\n`).join('')}`, options);
  return [columns[1].slice(2), ...rows.map(([, value]) => value)];
};

const CLEAN = 'id,name,price,day,zip\n1,Zoë,1234.5,2024-01-31,00501\n2,"a, ""b""",-0.25,2024-02-03,\n3,€,,,99501\n';
const EXPECTED = {
  columns: ['id BIGINT', 'name TEXT', 'price DOUBLE', 'day DATE', 'zip TEXT'],
  rows: [
    [1, 'Zoë', 1234.5, '2024-01-31', '00501'],
    [2, 'a, "b"', -0.25, '2024-02-03', null],
    [3, '€', null, null, '99501'],
  ],
};
const separatedBy = (delimiter) => CLEAN.replace(/,(?! )/g, delimiter);

describe('CSV as people save it', () => {
  it.each([
    ['nothing changed', CLEAN],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16', Buffer.from(`\ufeff${CLEAN}`, 'utf16le')],
    ['big-endian UTF-16 with no mark', Buffer.from(CLEAN, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(CLEAN.replace('€', '\x80'), 'latin1')],
    ['gzip', gzipSync(CLEAN)],
    ['CR LF', CLEAN.replaceAll('\n', '\r\n')],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['no last line break', CLEAN.trimEnd()],
    ['blank rows', `\n${CLEAN.replaceAll('\n', '\n\n  \n,,,,\n')}`],
    ['tabs', separatedBy('\t')],
    ['bars that also end each row', separatedBy('|').replaceAll('\n', '|\n')],
    ['semicolons and decimal commas', separatedBy(';').replace('1234.5', '1.234,5').replace('0.25', '0,25')],
    ['a line that names the delimiter', `sep=:\n${separatedBy(':')}`],
    ['a space after each delimiter', separatedBy(', ')],
    ['spaces in the header', CLEAN.replace('id,name,', ' id ,name  ,')],
    [
      'every field quoted',
      CLEAN.replace(/(?<=^|,)(?:"a.*"|([^,\n]*))(?=,|\n)/gm, (all, bare) => (bare === undefined ? all : `"${bare}"`)),
    ],
    ['a title', `Prices\n${CLEAN}`],
    ['a title with commas', `Prices, by day, 2024\n\n${CLEAN}`],
    ['a title from a spreadsheet', `Prices,,,,\n,,,,\n${CLEAN}`],
    ['comments', `# made: 2024-03-01\n# by: a, b\n${CLEAN}`],
    ['names of groups above the header', `Who,,What,,\n${CLEAN}`],
    ['days first', CLEAN.replace(/(\d{4})-(\d\d)-(\d\d)/g, '$3/$2/$1')],
    ['months first', CLEAN.replace(/(\d{4})-0(\d)-(\d\d)/g, '$2/$3/$1')],
    ['money', CLEAN.replace('1234.5', '"$1,234.50"').replace('-0.25', '($0.25)')],
  ])('reads the same with %s', async (_, contents) => {
    expect(await csv(contents)).toEqual(EXPECTED);
  });

  it.each([
    [
      ['1', '2.5'],
      ['DOUBLE', 1, 2.5],
    ],
    [
      ['1', 'n/a'],
      ['TEXT', '1', 'n/a'],
    ],
    [
      ['1', 'NULL', '\\N', '""', ' 2 '],
      ['BIGINT', 1, null, null, null, 2],
    ],
    [
      ['NA', '""', '', ' x '],
      ['TEXT', 'NA', '', null, ' x '],
    ],
    [
      ['1e3', '-inf', 'NaN', '.5'],
      ['DOUBLE', 1000, -Infinity, Number.NaN, 0.5],
    ],
    [['0.30000000000000004'], ['DOUBLE', 0.30000000000000004]],
    [
      ['99999999999999.99', '1'],
      ['DECIMAL(38,2)', '99999999999999.99', '1.00'],
    ],
    [
      ['-9223372036854775808', '-0'],
      ['BIGINT', -(2n ** 63n), 0],
    ],
    [['9223372036854775808'], ['DECIMAL(38,0)', '9223372036854775808']],
    [
      ['1,234', '0,5', '1\u00a0000', '3-', '−4', '１２'],
      ['DOUBLE', 1.234, 0.5, 1000, -3, -4, 12],
    ],
    [
      ['1,234', '1,234,567'],
      ['BIGINT', 1234, 1234567],
    ],
    [
      ['$1', '€1'],
      ['TEXT', '$1', '€1'],
    ],
    [['+4930123456'], ['TEXT', '+4930123456']],
    [['555 123 456'], ['TEXT', '555 123 456']],
    [['1.2.24'], ['TEXT', '1.2.24']],
    [
      ['TRUE', 'false'],
      ['BOOLEAN', true, false],
    ],
    [['01.02.2024'], ['DATE', '2024-02-01']],
    [
      ['2024/2/1', '1 Feb 2024', '01-FEB-24', 'February 1st, 2024'],
      ['DATE', ...Array(4).fill('2024-02-01')],
    ],
    [
      ['2024-02-01', '2024-02-30'],
      ['TEXT', '2024-02-01', '2024-02-30'],
    ],
    [
      ['2024-02-13', '2024-02-13T01:30:00+01:30', '2/13/2024 12:00 AM', '2024-02-13 00:00:00.000Z'],
      ['TIMESTAMP', ...Array(4).fill(new Date('2024-02-13'))],
    ],
  ])('reads the cells %j', async (cells, expected) => {
    expect(await column(cells)).toEqual(expected);
  });

  it('settles a doubt by the habit of the other columns', async () => {
    expect((await csv('a;b;c;d\n1.234;0,5;01/02/2024;13/02/2024\n')).rows).toEqual([
      [1234, 0.5, '2024-02-01', '2024-02-13'],
    ]);
  });

  it.each([
    ['1,a\n2,b\n', ['column1 BIGINT', 'column2 TEXT']],
    ['land,2023,2024\nfr,1,2\n', ['land TEXT', '2023 BIGINT', '2024 BIGINT']],
    [',a,a\n0,x,y\n', ['column1 BIGINT', 'a TEXT', 'a_2 TEXT']],
    ['price\n1,5\n2\n', ['price DOUBLE']],
    ['name\nSmith, John\nDoe, Ann\n', ['name TEXT']],
    ['Friends\nname,city\nAnn,Oslo\n', ['name TEXT', 'city TEXT']],
    ['a,b\n', ['a TEXT', 'b TEXT']],
  ])('names the columns of %j', async (contents, columns) => {
    expect((await csv(contents)).columns).toEqual(columns);
  });
});

describe('CSV that is ambiguous or broken', () => {
  it.each([
    [
      'a,b\n1,\n2,01/02/2024\n',
      /^22007 .*line 3: the date "01\/02\/2024" in column "b".*dateOrder/,
      { dateOrder: 'mdy' },
      [2, '2024-01-02'],
    ],
    ['a;b\n1;1.234\n', /^22P02 .*line 2: the number "1.234".*decimal/, { decimal: ',' }, [1, 1234]],
    ['a,b\n"x\ny",2\n3\n', /^22P04 .*line 4: the row has 1 field.*padRows/, { padRows: true }, ['3', null]],
    ['a,b\n1,2\n"3,4\n', /^22P04 .*line 3: a quote is opened.*quote/, { quote: '' }, ['"3', 4]],
    ['a,b\n1,"x\\"y"\n', /^22P04 .*line 2: a quoted field goes on.*escape/, { escape: '\\' }, [1, 'x"y']],
    ['a,b\nx,2\ny,3\nTotal,5\n', /^22P04 .*line 4: .*totals.*footer/, { footer: 1 }, ['y', 3]],
    ['a,b\n,kg\nx,2\ny,3\n', /^22P04 .*line 2: .*units.*subheader/, { subheader: 1 }, ['y', 3]],
    ['a,b\n1,2,3\n4,5,6\n', /^22P04 .*line 2: the row has 3 fields.*skip/, { skip: 1 }, [4, 5, 6]],
    [
      Buffer.from('a,b\n1,\xcc\xee\xf1\xea\xe2\xe0\n', 'latin1'),
      /^22021 .*line 2: .*encoding/,
      { encoding: 'windows-1251' },
      [1, 'Москва'],
    ],
    [
      Buffer.from('a,b\n1,\x93\x8c\x8b\x9e\x83\x43\n', 'latin1'),
      /^22021 .*line 2: .*encoding/,
      { encoding: 'shift_jis' },
      [1, '東京イ'],
    ],
  ])('names the line and the option that settles case %#', async (contents, message, options, lastRow) => {
    expect(await failureOf(csv(contents))).toMatch(message);
    expect((await csv(contents, options)).rows.at(-1)).toEqual(lastRow);
  });

  it.each([
    ['', /^22P04 .*is empty/],
    ['PK\x03\x04', /^0A000 .*Excel/],
    [Buffer.concat([Buffer.from('a\né\n'), Buffer.of(0xe9)]), /^22021 .*line 3/],
    [gzipSync(CLEAN).subarray(0, -12), /^XX001 .*gzip/],
  ])('refuses case %#', async (contents, message) => {
    expect(await failureOf(csv(contents))).toMatch(message);
  });

  it('takes types and spellings of NULL from the options', async () => {
    expect(await column(['1,005', '-', '2'], { types: { V: 'decimal(5, 2)' }, decimal: ',', nulls: ['-'] })).toEqual([
      'DECIMAL(5,2)',
      '1.01',
      null,
      '2.00',
    ]);
    expect(await column(['01/02/2024'], { types: { v: 'TEXT' } })).toEqual(['TEXT', '01/02/2024']);
    expect(await failureOf(column(['1', '40000'], { types: { v: 'SMALLINT' } }))).toMatch(
      /^22003 .*line 3: "40000" in column "v"/,
    );
    expect(await failureOf(column(['1'], { types: { w: 'TEXT' } }))).toMatch(/^42703/);
  });

  it('keeps to decimal and dateOrder in a declared column that would otherwise be text', async () => {
    expect(await column(['1,234', '007'], { types: { v: 'DOUBLE' }, decimal: ',' })).toEqual(['DOUBLE', 1.234, 7]);
    expect(await failureOf(column(['01/02/2024', 'soon'], { types: { v: 'DATE' }, dateOrder: 'dmy' }))).toMatch(
      /^22007 .*line 3: "soon"/,
    );
  });
});

describe('CSV of any size and content', () => {
  it('cuts a large file rightly among quoted line breaks, and lets its last row widen a column', async () => {
    const note = (i) => `${'1,2,3\n'.repeat(i === 9000 ? 900_000 : 30)}"${i}"`;
    const lines = Array.from({ length: 20_000 }, (_, i) => `${i},${i},"${note(i).replaceAll('"', '""')}"\r\n`);
    const { columns, rows } = await csv(`a,b,c\r\n${lines.join('')}0.5,x,\r\n`);
    expect(columns).toEqual(['a DOUBLE', 'b TEXT', 'c TEXT']);
    expect(rows.pop()).toEqual([0.5, 'x', null]);
    expect([rows.length, rows.findIndex(([a, b, c], i) => a !== i || b !== `${i}` || c !== note(i))]).toEqual([
      20_000, -1,
    ]);
  }, 30_000);

  it('reads back any texts', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'a1,;"\t\r\n \\é😀'), maxLength: 9 }).map((tail) => `x${tail}`);
    const table = fc.array(fc.tuple(fc.integer(), text, fc.option(text)), { minLength: 1 });
    const spell = (cell) => (/[",;\t\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : (cell ?? ''));
    const property = fc.asyncProperty(
      table,
      fc.constantFrom(...',;\t'),
      fc.constantFrom('\n', '\r', '\r\n'),
      async (rows, delimiter, end) => {
        const lines = [['a', 'b', 'c'], ...rows].map((row) => row.map(spell).join(delimiter));
        expect((await csv(lines.join(end))).rows).toEqual(rows);
      },
    );
    await fc.assert(property, FUZZ);
  });

  it('reads numbers and times as JavaScript does', async () => {
    const fixed = fc
      .tuple(fc.maxSafeInteger(), fc.nat(12))
      .map(([n, scale]) => ((n % 1e14) / 10 ** scale).toFixed(scale));
    const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const property = fc.asyncProperty(
      fc.array(fc.tuple(fc.double(), fixed, moment), { minLength: 1 }),
      async (rows) => {
        const lines = rows.map(([a, b, c]) => `${a},${b},${c.toISOString()}\n`);
        const actual = await csv(`a,b,c\n${lines.join('')}`, { types: { a: 'DOUBLE', b: 'DOUBLE' } });
        expect(actual.rows).toEqual(rows.map(([a, b, c]) => [a + 0, Number(b), c]));
      },
    );
    await fc.assert(property, FUZZ);
  });

  it('survives noise', async () => {
    const unit = fc.constantFrom(...',,;\t""\n\n\r 011.-/eaé\0(', '2024-01-31', 'true', 'NA', 'Total', ',234', ' 1:00');
    const property = fc.asyncProperty(fc.string({ unit, maxLength: 40, size: 'max' }), (noise) =>
      expectSoundOrRefused(fileOf('csv', noise)),
    );
    await fc.assert(property, FUZZ);
  });
});

it('reads numbers of up to 64 bits in every digit', async () => {
  const wholes = fc.sample(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n), { seed: 1, numRuns: 300 });
  const cents = (whole: bigint) =>
    `${whole / 100n}.${String(whole < 0 ? -whole : whole)
      .padStart(2, '0')
      .slice(-2)}`;
  const rows = wholes
    .filter((whole) => whole > 2n ** 53n || whole < -(2n ** 53n))
    .map((whole) => [whole, cents(whole)]);
  const result = await csv(`id,amount\n${rows.join('\n')}\n`, { types: { amount: 'decimal(19,2)' } });
  expect(result).toEqual({ columns: ['id BIGINT', 'amount DECIMAL(19,2)'], rows });
});
