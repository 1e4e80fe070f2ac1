/** One engine in a process of its own: it takes a job, replies and ends. */
import { type EngineName, type EngineSettings, type Files, openEngine, type Rows } from './engine.js';

export interface Job {
  readonly engine: EngineName;
  readonly settings: EngineSettings;
  readonly files: Files;
  readonly access: 'attach' | 'load';
  readonly queries: readonly string[];
}

export interface JobReport {
  readonly loadMs: number;
  readonly answers: readonly (Rows | undefined)[];
  readonly residentBytes: number;
  readonly peakBytes: number;
}

async function run({ engine: name, settings, files, access, queries }: Job): Promise<JobReport> {
  const engine = await openEngine(name, settings);
  const started = performance.now();
  await engine[access](files);
  const loadMs = performance.now() - started;
  const answers = [];
  for (const sql of queries) answers.push((await engine.query(sql))?.map((row) => row.map(engine.plain)));
  return {
    loadMs,
    answers,
    residentBytes: process.memoryUsage.rss(),
    peakBytes: process.resourceUsage().maxRSS * 1024,
  };
}

process.once('message', async (job: Job) => process.send?.(await run(job), () => process.exit()));
