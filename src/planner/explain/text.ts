/** A plan as an indented tree, with what became of each subquery and, after a run, what was counted. */

import type { Metrics, OperatorMetrics, Traffic } from '../../data/metrics.js';
import type { Plan } from '../../plan/nodes.js';
import { childrenOf } from '../../plan/traverse.js';
import type { Estimator } from '../optimizer/estimator.js';
import type { BlockNote } from '../optimizer/planning.js';
import { describe } from './describe.js';
import { formatCount } from './figures.js';

/** The counters of a plan's nodes. One that is no operator itself has the origin of its rows. */
interface Counters {
  operatorOf(plan: Plan): OperatorMetrics | undefined;
  originOf(plan: Plan): { readonly operator: OperatorMetrics };
}

export function planText(root: Plan, estimator: Estimator, recorder: Counters, hasRun: boolean): string {
  const lines: string[] = [];
  const sources = new Set<Plan>();
  const visit = (plan: Plan, depth: number): void => {
    const { name, detail } = describe(plan);
    const operator = recorder.operatorOf(plan);
    const isReference = plan.kind === 'shared' || plan.kind === 'diverted';
    const from = isReference ? `from ${recorder.originOf(plan).operator.id}` : '';
    const rows = hasRun
      ? operator && `(${formatCount(operator.rows)} rows)`
      : plan.kind !== 'project' && `(~${formatCount(estimator.rows(plan))} rows)`;
    lines.push('  '.repeat(depth) + [operator?.id ?? name, detail, from, rows].filter(Boolean).join(' '));
    if (plan.kind === 'shared' && sources.has(plan.source.plan)) return;
    if (plan.kind === 'shared') sources.add(plan.source.plan);
    for (const child of childrenOf(plan)) visit(child, depth + 1);
  };
  visit(root, 0);
  return lines.join('\n');
}

export interface Explanation {
  readonly plan: string;
  readonly blocks: readonly BlockNote[];
  readonly rules: readonly string[];
  readonly metrics?: Metrics;
}

export function explanationText({ plan, blocks, rules, metrics }: Explanation): string {
  const subqueries = blocks.map(
    ({ type, tables, strategy }, at) =>
      `Block ${at + 1}${tables.length > 0 ? ` (${tables.join(', ')})` : ''}: type ${type}, ${strategy}`,
  );
  const notes = [...subqueries, `Techniques: ${rules.join(', ') || 'none'}`];
  return [plan, notes.join('\n'), ...(metrics ? [metricsText(metrics)] : [])].join('\n\n');
}

function metricsText(metrics: Metrics): string {
  const { wallMs, planMs, cpuMs, peakBytes, spilledBytes, exchange, coordinator, arcs, workers } = metrics;
  const traffic = ({ rows, bytes, messages }: Traffic): string =>
    `${formatCount(rows)} rows, ${formatCount(bytes)} bytes, ${formatCount(messages)} messages`;
  const ms = (value: number): string => `${value.toFixed(1)} ms`;
  return [
    `Time: ${ms(wallMs)}, of which planning ${ms(planMs)}; CPU ${ms(cpuMs)}`,
    `Workers busy: ${workers.map(({ busyMs }) => ms(busyMs)).join(', ')}`,
    `Memory: ${formatCount(peakBytes)} bytes at the peak, ${formatCount(spilledBytes)} spilled`,
    `Exchange: ${traffic(exchange)}`,
    `Coordinator: ${traffic(coordinator)}`,
    ...arcs.map(
      (arc) => `Arc ${arc.from} → ${arc.to}${arc.stream === 'rows' ? '' : ` (${arc.stream})`}: ${traffic(arc)}`,
    ),
  ].join('\n');
}
