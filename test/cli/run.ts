import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { afterAll } from 'vitest';

const MAIN = fileURLToPath(new URL('../../dist/bundle/cli.js', import.meta.url));

const FILES = {
  'data/shops.csv': 'id,name\n1,North\n2,South\n3,West\n',
  'data/sales.csv': 'shop,amount\n1,10\n1,20\n2,5\n',
  'data/broken.parquet': 'not Parquet',
};

export const SALES_BY_SHOP =
  'SELECT name, (SELECT count(*) FROM sales WHERE shop = id) AS sales FROM shops ORDER BY name';

/** A folder with a few tables, in which the built command runs and keeps its temporary files. */
export function workspace(more: Record<string, string> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'nestfold-cli-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'tmp'));
  for (const [path, contents] of Object.entries({ ...FILES, ...more })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), contents);
  }
  const env = { ...process.env, TMPDIR: join(folder, 'tmp') };
  const start = (args: string[]) => spawn(process.execPath, [MAIN, ...args], { cwd: folder, env });
  const run = async (args: string[], input = '') => {
    const child = start(args);
    child.stdin.on('error', () => {}).end(input);
    const [stdout, end] = await Promise.all([text(child.stdout), ending(child)]);
    return { stdout, ...end };
  };
  return { folder, start, run };
}

export async function ending(child: ChildProcessWithoutNullStreams) {
  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  return { stderr, status };
}
