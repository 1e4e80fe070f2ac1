import fc from 'fast-check';
import { STRATEGIES, TECHNIQUES } from '../../src/plan/techniques.js';
import { Rolled } from './generator/dice.js';
import { textOf } from './generator/sql.js';
import { setupStatements } from './generator/tables.js';
import { type Reply, type Request, Subprocess } from './subprocess.js';
import { generateSetting, generateTrial, type Pins, reproduction, simplerTrials, type Trial } from './trial.js';
import { judge, type Verdict } from './verdict.js';

export interface Campaign {
  readonly seed: number;
  readonly queries: number;
  /** How many queries share their tables and their database. */
  readonly queriesPerRound: number;
  /** How many rounds run at once, each on its own pair of databases. */
  readonly jobs: number;
  /** It stops at this many distinct failures. */
  readonly maxFailures: number;
  /** For one query. */
  readonly timeoutMs: number;
  /** For shrinking one failure. */
  readonly shrinkMs: number;
  readonly pins: Pins;
  /** Runs PostgreSQL alone, to check the generator. */
  readonly oracleOnly?: boolean;
  readonly onRound?: (findings: Findings) => void;
}

export interface Failure {
  readonly signature: string;
  readonly detail: string;
  readonly trial: Trial;
}

type Counts = Map<string, number>;

export class Findings {
  queries = 0;
  agreed = 0;
  /** Queries to which PostgreSQL's answer has no rows. */
  empty = 0;
  readonly skipped: Counts = new Map();
  /** For each reason to skip, the shortest query. */
  readonly skippedExamples = new Map<string, string>();
  /** By signature, shrunk or not. */
  readonly failed: Counts = new Map();
  readonly fired: Counts = new Map([...STRATEGIES, ...TECHNIQUES].map((name) => [name, 0]));
  /** Shrunk, distinct, and smallest first. */
  readonly failures: Failure[] = [];

  record(trial: Trial, { expected, actual, verdict }: Outcome): void {
    this.queries++;
    if ('rows' in expected && expected.rows.length === 0) this.empty++;
    if ('rules' in actual) for (const rule of actual.rules) increment(this.fired, rule);
    if (verdict.kind === 'agreed') this.agreed++;
    else if (verdict.kind === 'failed') increment(this.failed, verdict.signature);
    else {
      increment(this.skipped, verdict.reason);
      const [text, known] = [textOf(trial.statement), this.skippedExamples.get(verdict.reason)];
      if (!known || text.length < known.length) this.skippedExamples.set(verdict.reason, text);
    }
  }

  add(failure: Failure): void {
    const outline = ({ trial }: Failure): string => textOf(trial.statement).replace(/\b[a-z]+\d+(\.\w+)?|\d+/g, '_');
    if (this.failures.some((known) => known.signature === failure.signature && outline(known) === outline(failure)))
      return;
    this.failures.push(failure);
    this.failures.sort((a, b) => textOf(a.trial.statement).length - textOf(b.trial.statement).length);
  }
}

function increment(counts: Counts, name: string): void {
  counts.set(name, (counts.get(name) ?? 0) + 1);
}

export function describeFailure({ signature, detail, trial }: Failure): string {
  return `${signature}: ${detail}\nnode --input-type=module <<'END'\n${reproduction(trial)}\nEND`;
}

interface Outcome {
  readonly expected: Reply;
  readonly actual: Reply;
  readonly verdict: Verdict;
}

/** An error's message tells its cause, so a few examples of each do. Wrong rows may have any cause. */
const EXAMPLES_OF_AN_ERROR = 2;
/** A query that PostgreSQL plans badly is skipped rather than waited for. */
const ORACLE_TIMEOUT_MS = 4000;

class Tester {
  private readonly postgres: Subprocess;
  private readonly nestfold: Subprocess;
  private loaded: { tables: Trial['tables']; setup: string[] } = { tables: [], setup: [] };

  constructor(
    private readonly campaign: Campaign,
    private readonly findings: Findings,
  ) {
    this.postgres = new Subprocess(new URL('./serve-postgres.ts', import.meta.url), ORACLE_TIMEOUT_MS);
    this.nestfold = new Subprocess(new URL('./serve-nestfold.ts', import.meta.url), campaign.timeoutMs);
  }

  /** Runs queries on one set of tables, and shrinks the first failure, if any. */
  async round(seed: number, numRuns: number): Promise<void> {
    const { pins, shrinkMs } = this.campaign;
    const [setting] = fc.sample(new Rolled((dice) => generateSetting(dice, pins)), { seed, numRuns: 1 });
    let failure: Failure | undefined;
    let deadline = Number.POSITIVE_INFINITY;
    const trials = new Rolled((dice) => generateTrial(dice, setting, pins), simplerTrials);
    const holds = fc.asyncProperty(trials, async (trial) => {
      if (Date.now() > deadline) return true;
      const outcome = await this.run(trial, failure !== undefined);
      const { verdict } = outcome;
      if (!failure) this.findings.record(trial, outcome);
      if (verdict.kind !== 'failed') return true;
      if (failure ? verdict.signature !== failure.signature : this.isFamiliar(verdict.signature)) return true;
      if (!failure) deadline = Date.now() + shrinkMs;
      failure = { ...verdict, trial };
      return false;
    });
    const { errorInstance } = await fc.check(holds, { seed, numRuns });
    if (failure) this.findings.add(failure);
    else if (errorInstance) throw errorInstance;
  }

  stop(): void {
    this.postgres.stop();
    this.nestfold.stop();
  }

  private isFamiliar(signature: string): boolean {
    return signature !== 'wrong rows' && (this.findings.failed.get(signature) ?? 0) > EXAMPLES_OF_AN_ERROR;
  }

  private async run({ tables, statement, open, options }: Trial, isShrinking: boolean): Promise<Outcome> {
    if (tables !== this.loaded.tables) this.loaded = { tables, setup: setupStatements(tables) };
    const request = { open, setup: this.loaded.setup, sql: textOf(statement), options };
    const oracle = this.askPostgres(request);
    // Many of the candidates in shrinking are invalid, and those the engine need not see.
    const isPointless = this.campaign.oracleOnly || (isShrinking && isInvalid(await oracle));
    const [expected, actual] = await Promise.all([oracle, isPointless ? oracle : this.nestfold.ask(request)]);
    return { expected, actual, verdict: judge(statement, expected, actual) };
  }

  /** PGlite loses stack with each error, until it refuses every query. */
  private async askPostgres(request: Request): Promise<Reply> {
    const reply = await this.postgres.ask(request);
    if (!('code' in reply) || !['54001', 'crash'].includes(reply.code)) return reply;
    this.postgres.stop();
    return this.postgres.ask(request);
  }
}

function isInvalid(reply: Reply): boolean {
  return 'code' in reply && !reply.code.startsWith('2');
}

export async function runCampaign(campaign: Campaign): Promise<Findings> {
  const { seed, queries, queriesPerRound, maxFailures } = campaign;
  const findings = new Findings();
  const seeds = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: Math.ceil(queries / queriesPerRound) });
  let next = 0;
  const job = async (): Promise<void> => {
    const tester = new Tester(campaign, findings);
    try {
      while (next < seeds.length && findings.failures.length < maxFailures) {
        const round = next++;
        await tester.round(seeds[round], Math.min(queriesPerRound, queries - round * queriesPerRound));
        campaign.onRound?.(findings);
      }
    } finally {
      tester.stop();
    }
  };
  await Promise.all(Array.from({ length: campaign.jobs }, job));
  return findings;
}
