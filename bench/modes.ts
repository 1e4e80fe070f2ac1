/** What `npm run bench` can measure. */
import { statSync } from 'node:fs';
import { formatBytes } from '../dist/planner/explain/figures.js';
import { differenceAcrossTypes } from './answers.js';
import { type Contender, inThisProcess, runJob } from './contenders.js';
import { asCsv, skewed, smallData } from './data.js';
import {
  type Engine,
  type EngineName,
  type EngineSettings,
  type Files,
  openEngine,
  quoteName,
} from './engines/engine.js';
import { type Outcome, type Race, race } from './race.js';
import { filesFor, projectPath, type Query, readQueries, type Selection } from './workload.js';

export interface Bench {
  readonly data: () => Promise<Files>;
  readonly selection: Selection;
  readonly engines: readonly EngineName[];
  readonly settings: (engine: EngineName) => EngineSettings;
  readonly runs?: number;
}

interface Mode {
  readonly about: string;
  readonly run: (bench: Bench) => Promise<readonly (Outcome | Footprint)[]>;
}

interface Footprint {
  readonly name: string;
  readonly residentBytes: number;
  readonly peakBytes: number;
  readonly failed: boolean;
}

interface Entry {
  readonly label: string;
  readonly engine: EngineName;
  readonly settings: EngineSettings;
}

const SMALL_QUERY: Query = {
  name: 'correlated-count',
  sql: 'SELECT id FROM shop WHERE target = (SELECT count(*) FROM sale WHERE shop_id = shop.id AND amount > 10)',
};

export const MODES: Readonly<Record<string, Mode>> = {
  warm: {
    about: 'data in memory, the median of the runs after a warm-up',
    run: async (bench) => raceHere(peers(bench), await bench.data(), rounds(bench, readQueries(bench.selection))),
  },
  first: {
    about: "data in memory, each query's first run",
    run: async (bench) =>
      raceHere(peers(bench), await bench.data(), { queries: readQueries(bench.selection), warmUps: 0, runs: 1 }),
  },
  process: { about: 'from the start of a new process to the answer, straight from Parquet', run: newProcesses },
  memory: { about: 'resident memory of a process that runs every query', run: footprints },
  scaling: {
    about: 'one worker against --workers; the ratio is the speed-up',
    run: async (bench) => raceHere(oneAndAll(bench), await bench.data(), rounds(bench, readQueries(bench.selection))),
  },
  skew: {
    about: 'the same, with half of all line items on one part',
    async run(bench) {
      const queries = readQueries({ queries: projectPath('bench/skew-queries'), ...bench.selection });
      return raceHere(oneAndAll(bench), await skewed(await bench.data()), rounds(bench, queries));
    },
  },
  csv: { about: 'loading the largest table from a CSV file', run: csvLoad },
  small: {
    about: 'a correlated query on tables of 100 rows',
    run: async (bench) =>
      raceHere(peers(bench), await smallData(), { queries: [SMALL_QUERY], warmUps: 20, runs: bench.runs ?? 200 }),
  },
};

function rounds({ runs = 5 }: Bench, queries: readonly Query[]): Omit<Race, 'contenders'> {
  return { queries, warmUps: 1, runs };
}

function peers({ engines, settings }: Bench): Entry[] {
  return engines.map((engine) => ({ label: engine, engine, settings: settings(engine) }));
}

function oneAndAll(bench: Bench): Entry[] {
  const settings = bench.settings('nestfold');
  return [
    { label: 'one', engine: 'nestfold', settings: { ...settings, workers: 1 } },
    { label: `all ${settings.workers}`, engine: 'nestfold', settings },
  ];
}

async function raceHere(entries: readonly Entry[], files: Files, plan: Omit<Race, 'contenders'>): Promise<Outcome[]> {
  const engines: Engine[] = [];
  try {
    for (const { engine: name, settings } of entries) {
      const engine = await openEngine(name, settings);
      engines.push(engine);
      // A warm-up brings in the columns that nestfold needs, which is quicker than loading all.
      await engine[name === 'nestfold' && plan.warmUps > 0 ? 'attach' : 'load'](filesFor(plan.queries, files));
    }
    const contenders = Object.fromEntries(entries.map(({ label }, i) => [label, inThisProcess(engines[i])]));
    return await race({ ...plan, contenders });
  } finally {
    await Promise.all(engines.map((engine) => engine.close()));
  }
}

function raceApart(bench: Bench, queries: readonly Query[], files: Files, access: 'attach' | 'load') {
  const contenders = peers(bench).map(({ label, engine, settings }): [string, Contender] => [
    label,
    async (query) => {
      const job = { engine, settings, access, files: filesFor([query], files), queries: [query.sql] };
      const { ms, loadMs, answers } = await runJob(job);
      return { ms: access === 'load' ? loadMs : ms, rows: () => answers[0], isLate: !answers[0] };
    },
  ]);
  return race({ ...rounds(bench, queries), contenders: Object.fromEntries(contenders) });
}

async function newProcesses(bench: Bench): Promise<Outcome[]> {
  return raceApart(bench, readQueries(bench.selection), await bench.data(), 'attach');
}

async function csvLoad(bench: Bench): Promise<Outcome[]> {
  const bySize = Object.entries(await bench.data()).sort(([, a], [, b]) => statSync(b).size - statSync(a).size);
  const [table, path] = bySize[0];
  const files = await asCsv({ [table]: path });
  const name = `${table}, ${formatBytes(statSync(files[table]).size)}`;
  return raceApart(bench, [{ name, sql: `SELECT count(*) FROM ${quoteName(table)}` }], files, 'load');
}

async function footprints(bench: Bench): Promise<Footprint[]> {
  const queries = readQueries(bench.selection);
  const job = { files: filesFor(queries, await bench.data()), queries: queries.map(({ sql }) => sql) };
  const reports = [];
  for (const { engine, settings } of peers(bench)) {
    const report = await runJob({ ...job, engine, settings, access: engine === 'nestfold' ? 'attach' : 'load' });
    const [resident, peak] = [report.residentBytes, report.peakBytes].map(formatBytes);
    console.log(`${engine.padEnd(10)}${resident} at the end, ${peak} at the peak`);
    reports.push(report);
  }
  const [ours, theirs] = reports;
  const wrong = queries.filter(({ expected }, i) => {
    const [rows, reference] = [ours.answers[i], expected ?? theirs?.answers[i]];
    return !rows || (reference && differenceAcrossTypes(rows, reference));
  });
  if (wrong.length > 0) console.log(`WRONG or stopped at the limit: ${wrong.map(({ name }) => name).join(', ')}`);
  return reports.map(({ residentBytes, peakBytes }, i) => {
    return { name: bench.engines[i], residentBytes, peakBytes, failed: i === 0 && wrong.length > 0 };
  });
}
