import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the lock file names no registry, so that it works behind any mirror', () => {
  const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
  expect(Object.keys(packages).filter((name) => packages[name].resolved)).toEqual([]);
});

test('a plain query loads no module that only another feature needs', () => {
  const script = `
    import { Session } from 'node:inspector';
    const session = new Session();
    session.connect();
    session.on('Debugger.scriptParsed', ({ params }) => console.log(params.url));
    const { Database } = await import('nestfold');
    const db = await Database.open({ workers: 1 });
    await db.query('SELECT 1');
    await db.close();
    session.post('Debugger.enable');`;
  const loaded = execFileSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' }).split(
    '\n',
  );
  expect(loaded.some((url) => url.endsWith('dist/database.js'))).toBe(true);
  expect(loaded.filter((url) => /\/(plan-api|kysely|spark|flatten|@grpc|apache-arrow)\//.test(url))).toEqual([]);
});
