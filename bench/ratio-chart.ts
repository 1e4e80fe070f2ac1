/** Draws saved results as SVG on standard output: `node build/ratio-chart.js TITLE=FILE.json…`. */
import { readFileSync } from 'node:fs';
import { html, type Markup } from '../dist/planner/explain/html-markup.js';

const [WIDTH, PANEL_HEIGHT, LEFT, PLOT_HEIGHT] = [860, 250, 52, 160];
const TICKS = [0.01, 0.1, 0.5, 1, 2];
const [FASTER, SLOWER] = ['#4a7fc1', '#d9730d'];

/** A numbered query is known by its number, and any other by all its words. */
function labelOf(name: string, x: string): Markup[] {
  const words = name.split('-');
  return (/\d/.test(words[0]) ? [words[0]] : words).map((word) => html`<tspan x="${x}" dy="10">${word}</tspan>`);
}

function drawPanel(argument: string, position: number): Markup {
  const [title, file] = argument.split('=');
  const results: { name: string; ratio: number }[] = JSON.parse(readFileSync(file, 'utf8')).results;
  const [least, most] = [TICKS[0], TICKS[TICKS.length - 1]];
  const y = (ratio: number): string =>
    (40 + (PLOT_HEIGHT * Math.log(most / ratio)) / Math.log(most / least)).toFixed(1);
  const step = (WIDTH - LEFT - 10) / results.length;
  const grid = TICKS.map(
    (ratio) => html`<path d="M${LEFT},${y(ratio)}H${WIDTH - 10}" stroke="${ratio === 1 ? '#5d6878' : '#e3e7ed'}"/>
<text x="${LEFT - 6}" y="${y(ratio)}" dy="4" text-anchor="end">${ratio}</text>\n`,
  );
  const bars = results.map(({ name, ratio }, at) => {
    const x = (LEFT + (at + 0.5) * step).toFixed(1);
    return html`<path d="M${x},${y(1)}V${y(ratio)}" stroke="${ratio <= 1 ? FASTER : SLOWER}" stroke-width="${Math.round(0.6 * step)}"/>
<text y="${PLOT_HEIGHT + 46}" font-size="9" text-anchor="middle">${labelOf(name, x)}</text>\n`;
  });
  return html`<g transform="translate(0,${position * PANEL_HEIGHT})">
<text x="${LEFT}" y="24" font-size="14" font-weight="700">${title}: nestfold's time over DuckDB's</text>
${grid}${bars}</g>\n`;
}

const panels = process.argv.slice(2).map(drawPanel);
const chart = html`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" viewBox="0 0 ${WIDTH} ${panels.length * PANEL_HEIGHT}" font-family="sans-serif" font-size="11" fill="#1c2430">
<rect width="100%" height="100%" fill="#fff"/>
${panels}</svg>`;
console.log(chart.source);
