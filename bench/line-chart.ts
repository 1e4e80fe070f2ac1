import { html, type Markup } from '../dist/planner/explain/html-markup.js';

export interface Series {
  readonly label: string;
  /** One for each of the chart's `steps`. NaN leaves a gap. */
  readonly values: readonly number[];
}

export interface LineChart {
  readonly title: string;
  readonly xLabel: string;
  readonly steps: readonly string[];
  readonly series: readonly Series[];
}

const [WIDTH, HEIGHT] = [640, 340];
const PLOT = { left: 56, right: 610, top: 68, bottom: 290 };
const COLOURS = ['#4a7fc1', '#d9730d', '#1f9d6b', '#c93a78', '#5d6878'];
const TICK = 0.25;

/** Draws ratios as percentages, with the line of 100% marked. */
export function drawRatios({ title, xLabel, steps, series }: LineChart): string {
  const largest = Math.max(1, ...series.flatMap(({ values }) => values.filter(Number.isFinite)));
  const ticks = Array.from({ length: Math.ceil(largest / TICK) + 1 }, (_, i) => i * TICK);
  const x = (step: number): number => PLOT.left + ((step + 0.5) / steps.length) * (PLOT.right - PLOT.left);
  const y = (ratio: number): number => PLOT.bottom - (ratio / ticks[ticks.length - 1]) * (PLOT.bottom - PLOT.top);

  const grid = ticks.map(
    (ratio) => html`<path d="M${PLOT.left},${y(ratio)}H${PLOT.right}" stroke="${ratio === 1 ? '#5d6878' : '#e3e7ed'}"/>
<text x="${PLOT.left - 8}" y="${y(ratio) + 4}" text-anchor="end">${ratio * 100}%</text>\n`,
  );
  const draw = ({ label, values }: Series, i: number): Markup => {
    const points = [...values.entries()].filter(([, ratio]) => Number.isFinite(ratio));
    return html`<g fill="${COLOURS[i]}"><text x="${PLOT.left + i * 112}" y="50">● ${label}</text>
<polyline fill="none" stroke="${COLOURS[i]}" stroke-width="2" points="${points.map(([step, ratio]) => html`${x(step)},${y(ratio)} `)}"/>
${points.map(([step, ratio]) => html`<circle cx="${x(step)}" cy="${y(ratio)}" r="3.5"/>`)}</g>\n`;
  };
  return html`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" viewBox="0 0 ${WIDTH} ${HEIGHT}" font-family="sans-serif" font-size="12" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/><text x="${PLOT.left}" y="26" font-size="14" font-weight="700">${title}</text>
${grid}<g text-anchor="middle">${steps.map((step, i) => html`<text x="${x(i)}" y="${PLOT.bottom + 18}">${step}</text>`)}
<text x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 10}">${xLabel}</text></g>
${series.map(draw)}</svg>
`.source;
}
