/** Runs two contenders in turn on each query, checks their answers, and prints a line as each query ends. */
import { median } from '../dist/cli/variants.js';
import { differenceAcrossTypes } from './answers.js';
import type { Contender, Run } from './contenders.js';
import type { Query } from './workload.js';

export interface Race {
  /** The ratio is the first one's time over the second's. The second may be absent. */
  readonly contenders: Readonly<Record<string, Contender>>;
  readonly queries: readonly Query[];
  readonly warmUps: number;
  readonly runs: number;
}

export interface Outcome {
  readonly name: string;
  /** The median of each contender. One that was stopped counts as the time at which it was. */
  readonly ms: readonly number[];
  readonly ratio?: number;
  readonly note: string;
  readonly failed: boolean;
}

interface Entrant {
  readonly label: string;
  readonly contender: Contender;
  readonly times: number[];
  last?: Run;
  error?: Error;
}

export async function race(plan: Race): Promise<Outcome[]> {
  const labels = Object.keys(plan.contenders);
  const width = Math.max(14, ...plan.queries.map(({ name }) => name.length));
  const print = (name: string, cells: readonly string[], note = ''): void =>
    console.log(`${name.padEnd(width)}${cells.map((cell) => cell.padStart(14)).join('')}  ${note}`.trimEnd());
  const figures = (ms: readonly number[], ratio?: number): string[] => [
    ...ms.map((time) => (Number.isNaN(time) ? '' : time.toFixed(time < 10 ? 2 : 1))),
    ratio?.toFixed(3) ?? '',
  ];

  print('query', [...labels.map((label) => `${label} ms`), labels.length > 1 ? 'ratio' : '']);
  const outcomes: Outcome[] = [];
  for (const query of plan.queries) {
    const outcome = await heat(query, plan);
    print(outcome.name, figures(outcome.ms, outcome.ratio), outcome.note);
    outcomes.push(outcome);
  }

  const timed = outcomes.filter(({ ms, failed }) => !failed && !ms.some(Number.isNaN));
  if (timed.length > 1) {
    const means = labels.map((_, i) => geometricMean(timed.map(({ ms }) => ms[i])));
    const worst = timed.reduce((a, b) => ((b.ratio ?? b.ms[0]) > (a.ratio ?? a.ms[0]) ? b : a));
    const count = `of ${timed.length}${timed.length < outcomes.length ? `, not all ${outcomes.length}` : ''}`;
    print('geometric mean', figures(means, means.length > 1 ? means[0] / means[1] : undefined), count);
    print('worst', figures(worst.ms, worst.ratio), worst.name);
  }
  return outcomes;
}

async function heat(query: Query, { contenders, warmUps, runs }: Race): Promise<Outcome> {
  const entrants = Object.entries(contenders).map(([label, contender]): Entrant => ({ label, contender, times: [] }));
  for (let round = -warmUps; round < runs && !entrants[0].error; round++) {
    for (const entrant of entrants.filter(({ last, error }) => !error && !last?.isLate)) {
      try {
        entrant.last = await entrant.contender(query);
        if (round >= 0 || entrant.last.isLate) entrant.times.push(entrant.last.ms);
      } catch (error) {
        entrant.error = error as Error;
      }
    }
  }
  const ms = entrants.map(({ times, error }) => (error || times.length === 0 ? Number.NaN : median(times)));
  return { name: query.name, ms, ratio: ms[0] / ms[1] || undefined, ...judge(query, entrants) };
}

function judge({ expected }: Query, [subject, peer]: readonly Entrant[]): Pick<Outcome, 'note' | 'failed'> {
  const mishap = ({ label, error, last }: Entrant): string | undefined =>
    error ? `${label}: ${error.message.split('\n')[0]}` : last?.isLate ? `${label} stopped at the limit` : undefined;
  const rows = subject.last?.rows();
  if (!rows || subject.error) return { note: `FAILED: ${mishap(subject)}`, failed: true };
  const peerRows = peer?.last?.rows();
  const reference = expected ?? peerRows;
  const difference = reference && differenceAcrossTypes(rows, reference);
  if (difference) return { note: `WRONG: ${difference}`, failed: true };
  const notes = [
    peer && mishap(peer),
    !reference && 'answer not checked',
    expected && peerRows && differenceAcrossTypes(peerRows, expected) && `${peer.label}'s answer is wrong`,
  ];
  return { note: notes.filter(Boolean).join('; '), failed: false };
}

function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
