/** Installs the package as its users do, outside the checkout, and uses it in each way and on each Node it supports. */
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { lstat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const CONSUMER = fileURLToPath(new URL('consumer', import.meta.url));
const MOST_MEGABYTES = 45;
const NODE_VERSIONS = ['20', 'latest'];
const ANSWER = 'id\n2\n4\n';
/** How ELF, Mach-O and Windows programs and libraries begin. */
const NATIVE_MAGIC = /^(7f454c46|c[ef]faedfe|cafebabe|4d5a9000)/;
/** Optional addons of msgpackr and piscina, which npm fetches unasked. The package must neither need nor load them. */
const UNUSED_ADDONS = /^(@msgpackr-extract\/|@napi-rs\/nice-)/;

const work = mkdtempSync(join(tmpdir(), 'nestfold-package-'));

function run(cwd: string, command: string, args: readonly string[], node = process.execPath): string {
  const env = { ...process.env, PATH: `${dirname(node)}${delimiter}${process.env.PATH}` };
  return execFileSync(command, args, {
    cwd,
    env,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    timeout: 600_000,
  });
}

function install(folder: string, ...packages: string[]): string {
  run(folder, 'npm', ['install', '--no-audit', '--no-fund', '--loglevel=error', ...packages]);
  return folder;
}

function emptyProject(): string {
  const folder = mkdtempSync(join(work, 'project-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  return folder;
}

async function checkFootprint(project: string): Promise<void> {
  const modules = join(project, 'node_modules');
  const native: string[] = [];
  let bytes = 0;
  for (const name of readdirSync(modules, { recursive: true, encoding: 'utf8' })) {
    const stats = await lstat(join(modules, name));
    if (!stats.isFile()) continue;
    bytes += stats.size;
    if (NATIVE_MAGIC.test(readFileSync(join(modules, name)).toString('hex', 0, 4))) native.push(name);
  }
  console.log(`  installed size: ${(bytes / 1e6).toFixed(1)} MB`);
  assert(bytes < MOST_MEGABYTES * 1e6, `the installation is larger than ${MOST_MEGABYTES} MB`);
  assert.deepEqual(
    native.filter((name) => !UNUSED_ADDONS.test(name)),
    [],
    'native binaries were installed',
  );
  for (const peer of ['kysely', '@grpc/grpc-js']) assert(!existsSync(join(modules, peer)), `${peer} is not optional`);
}

function checkUses(project: string, node: string): void {
  const command = join(project, 'node_modules/.bin/nestfold');
  const sql = readFileSync(join(project, 'query.sql'), 'utf8');
  assert.equal(run(project, command, ['query', sql, 'sales.csv', '--format', 'csv'], node), ANSWER);
  for (const script of ['module.mjs', 'common.cjs']) assert.equal(run(project, node, [script]), ANSWER, script);
  console.log(`  command, ESM and CommonJS on Node ${run(project, node, ['--version']).trim()}`);
}

function checkTypes(project: string): void {
  const { devDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  install(project, ...['typescript', 'kysely', '@types/node'].map((name) => `${name}@${devDependencies[name]}`));
  run(project, 'npx', ['tsc', '-p', '.']);
  assert.equal(run(project, process.execPath, ['typed.mjs']), ANSWER);
  console.log('  strict TypeScript, with Kysely');
}

try {
  const nodes = NODE_VERSIONS.map((version) =>
    join(install(emptyProject(), `node@${version}`), 'node_modules/node/bin/node'),
  );
  const packed = run(ROOT, 'npm', ['pack', '--silent', '--pack-destination', work]).trim().split('\n').at(-1);
  const lastCommit = `git+${pathToFileURL(ROOT).href.replace(/\/$/, '')}`;
  const tarball = join(work, String(packed));
  for (const source of [[tarball], [tarball, '--omit=optional'], [lastCommit]]) {
    console.log(`npm install ${source.join(' ')}`);
    const project = install(emptyProject(), ...source);
    await checkFootprint(project);
    cpSync(CONSUMER, project, { recursive: true });
    for (const node of nodes) checkUses(project, node);
    if (source.length === 1) checkTypes(project);
  }
} finally {
  rmSync(work, { recursive: true, force: true });
}
