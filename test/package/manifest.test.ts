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
  // The bundle names each of its sources in a comment.
  const bundled = loaded
    .filter((url) => url.includes('/dist/bundle/'))
    .map((url) => readFileSync(new URL(url), 'utf8'));
  const modules = [...loaded, ...bundled.flatMap((code) => code.match(/^\/\/ src\/.*/gm) ?? [])];
  expect(modules).toContain('// src/api/database.ts');
  expect(modules.filter((name) => /\/(plan-api|kysely|spark|flatten|@grpc|apache-arrow)\//.test(name))).toEqual([]);
});
