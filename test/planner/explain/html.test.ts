import { expect, test } from 'vitest';
import type { Metrics } from '../../../src/data/metrics.js';
import { renderHtml } from '../../../src/planner/explain/html.js';

function metricsOf(text: string, rows: number): Metrics {
  const traffic = { rows, bytes: 8 * rows, messages: 1 };
  return {
    ...{ wallMs: 10, planMs: 1, cpuMs: 12, peakBytes: 0, spilledBytes: 0 },
    rules: [text],
    exchange: traffic,
    coordinator: traffic,
    arcs: [{ from: 'Scan#1', to: 'GBA#2', stream: 'anti-join', ...traffic }],
    operators: ['Scan#1', 'GBA#2'].map((id) => ({ id, detail: text, rows, rowsByWorker: [rows] })),
    workers: [{ busyMs: 5, rows, spans: [{ pipeline: text, startMs: 1, busyMs: 5 }] }],
  };
}

test('names and SQL stay text', () => {
  const text = '</title><img src="x">';
  const page = renderHtml({ sql: text, variants: [{ label: text, plan: text, metrics: metricsOf(text, 5) }] });
  expect(page).not.toContain('<img');
  expect(page).toContain('&#60;img');
});

test('the arcs of all variants are drawn to one scale', () => {
  const variants = [1000, 500, 0].map((rows) => ({ label: `${rows}`, plan: '', metrics: metricsOf('t', rows) }));
  const page = renderHtml({ sql: '', variants });
  const [full, half, none] = Array.from(page.matchAll(/stroke-width="([\d.]+)"/g), (match) => Number(match[1]));
  expect(half).toBeGreaterThan(none);
  expect(full - none).toBeCloseTo(2 * (half - none));
  expect(page).toContain('class="arc anti-join"');
});
