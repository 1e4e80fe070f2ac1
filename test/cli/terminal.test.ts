import fc from 'fast-check';
import stringWidth from 'string-width';
import { describe, expect, test } from 'vitest';
import { pointAt } from '../../src/cli/excerpt.js';
import { complete } from '../../src/cli/shell/completion.js';
import { onOneLine, splitStatements } from '../../src/cli/shell/statements.js';
import { drawTable } from '../../src/cli/table.js';
import { tableFiles } from '../../src/cli/table-files.js';

describe('a table', () => {
  const columns = [{ title: 'note' }, { title: 'total', isNumeric: true }];
  const rows = [['a remark that goes on and on', '1234567890.123456']];

  test('cuts text short, never numbers', () => {
    expect(drawTable(columns, rows, 36).lines[2]).toBe('a remark that g… │ 1234567890.123456');
    expect(drawTable(columns, rows, 30)).toMatchObject({ hiddenColumns: 1 });
  });

  test('fits any width, whatever its text', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', ' ', '日', '😀', 'e\u0301', '\n', '\x1b'), maxLength: 40 });
    const fits = fc.property(fc.array(cell, { minLength: 1 }), fc.integer({ min: 12, max: 90 }), (row, width) => {
      const { lines } = drawTable(
        row.map((title) => ({ title })),
        [row],
        width,
      );
      return lines.every((line) => stringWidth(line) <= width && !/\p{Cc}/u.test(line));
    });
    fc.assert(fits, { seed: 1 });
  });
});

describe("an error's place", () => {
  test('counts wide characters', () => {
    expect(pointAt("SELECT '日本😀', x", 15, 80)).toEqual(["  1 | SELECT '日本😀', x", `    | ${' '.repeat(17)}^`]);
  });

  test('stays in view in a long line', () => {
    const [line, caret] = pointAt(`${'a'.repeat(500)}!${'b'.repeat(500)}`, 501, 60);
    expect(line.length).toBeLessThanOrEqual(60);
    expect(line[caret.indexOf('^')]).toBe('!');
  });
});

describe('statements', () => {
  test.each(["';'", "'it''s;'", "E'\\';'", '";"', '$$;$$', '$a$ $$; $a$', '/* /* ; */ ; */ 1', '-- ;\n1', 'a$b$'])(
    'do not end inside %s',
    (part) => {
      expect(splitStatements(`SELECT ${part}; next`)).toEqual({ complete: [`SELECT ${part}`], rest: 'next' });
    },
  );

  test('lose nothing but separators and blanks, wherever the text stops', () => {
    const text = fc.string({ unit: fc.constantFrom(...`;'"$eE\\/* -\n`, '😀') });
    const keepsOrder = fc.property(text, (sql) => {
      const { complete: statements, rest } = splitStatements(`x${sql}`);
      return `x${sql}`.startsWith(statements[0] ?? rest) && `x${sql}`.endsWith(rest);
    });
    fc.assert(keepsOrder, { seed: 1, numRuns: 2000 });
  });

  test('are remembered on one line', () => {
    expect(onOneLine("SELECT 1, -- one\n  '--  two'\n")).toBe("SELECT 1, '--  two'");
  });
});

test('completion offers names, quoted if need be, and keywords in the case typed', () => {
  expect(complete('select * from t wh', ['wheels', 'id'])).toEqual([['wheels', 'when', 'where'], 'wh']);
  expect(complete('SELECT "un', ['unit price'])).toEqual([['"unit price"'], '"un']);
});

test.each(['sales.csv', 'a/sales.csv.gz', 'sales-*.csv', 'sales/*.csv', 'sales/**/*.parquet', 'sales=x=1.csv'])(
  'the table of %s is sales',
  (argument) => expect(tableFiles([argument])[0].name).toBe('sales'),
);
