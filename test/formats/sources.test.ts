import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Sources } from '../../src/formats/sources.js';
import { failureOf, fileOf, folder, loadAll, read, sources, tableOf } from './support.js';

describe('sources', () => {
  it('types an array of objects by all its values', async () => {
    const objects = [
      { a: 1, b: 1, c: 'x', d: new Date(5), e: [1] },
      { a: 2n ** 60n, b: 0.5, f: true },
    ];
    expect(await read(objects)).toEqual({
      columns: ['a BIGINT', 'b DOUBLE', 'c TEXT', 'd TIMESTAMP', 'f BOOLEAN'],
      rows: [
        [1, 1, 'x', new Date(5), null],
        [2n ** 60n, 0.5, null, null, true],
      ],
    });
    expect(await failureOf(read([{ a: 1 }, { a: 'x' }]))).toMatch(/^42804 "a" is text at index 1/);
  });

  it('reads the files of a pattern as one table, and notices a new one', async () => {
    const place = join(folder, 'parts');
    mkdirSync(place);
    writeFileSync(join(place, '1.csv'), 'a,b\n1,x\n');
    writeFileSync(join(place, '2.csv'), 'b;a\ny;2,5\n');
    const source = await sources.open(join(place, '*.csv'));
    expect((await loadAll(await source.snapshot())).toArrays()).toEqual([
      [1, 'x'],
      [2.5, 'y'],
    ]);
    writeFileSync(join(place, '3.csv'), 'a,c\n1,x\n');
    expect(await failureOf(source.snapshot())).toMatch(/^42804 column "c" is in .*3.csv but not in .*1.csv/);
  });

  it('never mixes two versions of a file', async () => {
    const path = fileOf('csv', 'a,b\n1,2\n');
    const source = await sources.open(path);
    const before = await source.snapshot();
    await before.load([0]);
    expect(await source.snapshot()).toBe(before);
    writeFileSync(path, 'a,b\n3,4\n');
    expect(await failureOf(before.load([1]))).toMatch(/^40001/);
    expect((await loadAll(await source.snapshot())).toArrays()).toEqual([[3, 4]]);
  });

  it('stores rows in order of partitionBy', async () => {
    const objects = [3, null, 1, 3].map((key, i) => ({ key, label: `row ${i}` }));
    expect((await read(objects, { partitionBy: 'KEY' })).rows).toEqual([
      [1, 'row 2'],
      [3, 'row 0'],
      [3, 'row 3'],
      [null, 'row 1'],
    ]);
  });

  it('evicts the least recently used column, and reads it again', async () => {
    const own = new Sources({ threads: 1 });
    const table = await (await own.open(fileOf('csv', 'a,b,c\n1,2,3\n4,5,6\n'))).snapshot();
    const [a, b, c] = await table.load([0, 1, 2]);
    await table.load([0]);
    expect([own.cachedBytes, own.evict(1, new Set([b])), own.cachedBytes]).toEqual([6, 2, 4]);
    expect([0, 1, 2].map((position) => table.loaded(position))).toEqual([a, b, undefined]);
    expect((await table.load([2]))[0].values).toEqual(c.values);
    await own.close();
  });

  it('lets one caller give up a load that another still wants', async () => {
    const table = await tableOf([{ a: 1 }]);
    const controller = new AbortController();
    const [abandoned, wanted] = [table.load([0], controller.signal), table.load([0])];
    controller.abort();
    expect(await failureOf(abandoned)).toMatch(/^57014/);
    expect((await wanted)[0].values?.join()).toEqual('1');
  });

  it.each([
    [join(folder, 'none.csv'), {}, /^58P01 could not read/],
    [join(folder, '*.none'), {}, /^58P01 no file matches/],
    [folder, {}, /^42809 .*is a folder/],
    [7, {}, /^22023 a table must be/],
    [[], { seperator: ';' }, /^22023 there is no option "seperator"/],
    [[], { skip: -1 }, /^22023 the option "skip" must be/],
  ])('names the cause in case %#', async (source, options, message) => {
    expect(await failureOf(read(source, options))).toMatch(message);
  });

  it('reads standard input on its threads, and lets the process end unclosed', () => {
    const program = `const { Sources } = await import('${new URL('../../dist/formats/sources.js', import.meta.url)}');
      const table = await (await new Sources({ threads: 2 }).open('-')).snapshot();
      console.log(table.rowCount, (await table.load([1]))[0].statistics.max);`;
    const input = `a,b\n${'1,2\n'.repeat(200_000)}`;
    expect(String(execFileSync(process.execPath, ['--input-type=module', '-e', program], { input })).trim()).toBe(
      '200000 2',
    );
  }, 30_000);
});
