import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';

const CLAIM = /^(.+); \/\/ → (.+)$/gm;

/** The blocks of a page are one program, but for those that begin with a file's name. Each `// →` is checked. */
test.each(['docs/api.md', 'docs/embedding.md'])('the examples of %s run as shown', async (page) => {
  const folder = mkdtempSync(join(tmpdir(), 'nestfold-examples-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/nestfold'), 'junction');
  symlinkSync(resolve('node_modules/kysely'), join(folder, 'node_modules/kysely'), 'junction');

  const text = readFileSync(page, 'utf8');
  let program = "import assert from 'node:assert/strict';\n";
  for (const [, block] of text.matchAll(/^```js\n(.*?)^```$/gms)) {
    const file = /^\/\/ (\S+\.mjs)\n/.exec(block)?.[1];
    if (file) writeFileSync(join(folder, file), block);
    else program += block.replace(CLAIM, "assert.deepEqual($1, $2); console.log('holds');");
  }
  writeFileSync(join(folder, 'page.mjs'), program);
  const { stdout } = await promisify(execFile)(process.execPath, ['page.mjs'], { cwd: folder });
  expect(stdout).toBe('holds\n'.repeat(text.split('// →').length - 1));
});
