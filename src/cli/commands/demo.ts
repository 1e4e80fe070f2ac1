import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Database } from '../../index.js';
import { formatCount, formatMs } from '../../planner/explain/figures.js';
import { generate } from '../demo/generate.js';
import { DEMO_QUERY } from '../demo/query.js';
import { type EngineFlags, ROUTINGS } from '../flags.js';
import { abortOnInterrupt } from '../interrupt.js';
import { mentions } from '../mentions.js';
import { writeLines } from '../output.js';
import { withProgress } from '../progress.js';
import { resultLines } from '../result-table.js';
import { plural, terminalWidth } from '../text.js';
import { comparisonLines, measureVariants } from '../variants.js';

export interface DemoFlags extends EngineFlags {
  readonly scale: number;
  readonly keep?: string;
}

const RUNS = 3;

export async function demo({ scale, keep, workers, memoryLimit }: DemoFlags): Promise<void> {
  const signal = abortOnInterrupt();
  const folder = keep ?? temporaryFolder();
  const db = await Database.open({ workers, memoryLimit });
  try {
    const files = await withProgress('Generating data', () => generate(folder, scale, signal));
    writeFileSync(join(folder, 'demo.sql'), `${DEMO_QUERY};\n`, { flag: 'wx' });
    const used = files.filter(({ name }) => mentions(DEMO_QUERY, name));
    await withProgress('Opening files', () =>
      Promise.all(used.map(({ name, path, types }) => db.register(name, path, { types }))),
    );
    await section('Data', [used.map(({ name, rows }) => `${name}: ${formatCount(rows)} rows`).join(', ')]);
    await showQuery(db, signal);
  } finally {
    await db.close();
  }
  await section('Next', [
    ...(keep === undefined ? ['nestfold demo --keep data'] : []),
    `nestfold compare --vary routing --file ${join(keep ?? 'data', 'demo.sql')} ${keep ?? 'data'} --output routing.html`,
    `nestfold shell ${keep ?? 'data'}`,
  ]);
}

async function showQuery(db: Database, signal: AbortSignal): Promise<void> {
  const width = terminalWidth(process.stdout);
  const options = { unnesting: 'join-first', signal } as const;
  await section('Query', [DEMO_QUERY]);
  const result = await withProgress('Running', (onProgress) => db.query(DEMO_QUERY, [], { ...options, onProgress }));
  await section('Plan, unnested join-first', [(await db.explain(DEMO_QUERY, [], options)).trimEnd()]);
  const { wallMs, workers } = result.metrics;
  const title = `Rows, in ${formatMs(wallMs)} on ${plural(workers.length, 'worker')}, loading included`;
  await section(title, resultLines(result, { width }));

  const variants = ROUTINGS.map((routing) => ({ label: routing, db, options: { ...options, routing } }));
  const measurements = await withProgress('Comparing', (onProgress) =>
    measureVariants(variants, DEMO_QUERY, RUNS, { signal, onProgress }),
  );
  if (measurements[1].difference) throw new Error(`the routings disagree: ${measurements[1].difference}`);
  await section('Traffic', [
    'Conventional routing passes unmatched rows through every operator; direct routing',
    'sends them straight to the aggregate that needs them.',
    '',
    ...comparisonLines(measurements, width),
  ]);
}

function section(title: string, lines: readonly string[]): Promise<void> {
  return writeLines([`── ${title} ──`, ...lines, '']);
}

function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'nestfold-demo-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}
