/** `explain` and `compare` as one self-contained page, with no script and nothing to fetch. */
import type { Metrics } from '../../data/metrics.js';
import { FIGURES, formatRatio } from './figures.js';
import { drawGraph } from './html-graph.js';
import { html, type Markup } from './html-markup.js';
import { drawTimeline } from './html-timeline.js';

interface Variant {
  readonly label: string;
  readonly plan: string;
  /** All counts are zero for a plan that has not run. */
  readonly metrics: Metrics;
}

export interface Report {
  readonly sql: string;
  readonly variants: readonly Variant[];
}

const STYLE = html`
  :root { color-scheme: light dark; --ink: #1c2430; --faint: #5d6878; --paper: #fff; --panel: #f4f6f9; --rule: #d3d9e2;
    --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace }
  @media (prefers-color-scheme: dark) {
    :root { --ink: #e4e8ee; --faint: #9aa5b5; --paper: #14181f; --panel: #1e242e; --rule: #39424f } }
  body { margin: 24px; color: var(--ink); background: var(--paper); font: 14px/1.45 system-ui, sans-serif }
  h1 { font-size: 20px } h2 { font-size: 16px; margin: 0 0 4px } h3 { font-size: 14px; margin: 12px 0 6px }
  pre { margin: 0; padding: 12px; overflow: auto; border-radius: 6px; background: var(--panel); font: 12px/1.5 var(--mono) }
  header { display: flex; flex-wrap: wrap; gap: 24px; align-items: start } header pre { flex: 1 1 420px }
  table { border-collapse: collapse; font-variant-numeric: tabular-nums }
  th, td { padding: 2px 8px; border-bottom: 1px solid var(--rule); text-align: right; white-space: nowrap }
  tbody th { text-align: left; font-weight: 400 } .faint { color: var(--faint) }
  main { display: flex; gap: 16px; overflow-x: auto }
  section { flex: 1 0 440px; min-width: 0; padding: 16px; border: 1px solid var(--rule); border-radius: 8px }
  summary { margin: 12px 0 6px; cursor: pointer; font-weight: 600 }
  svg { display: block; max-width: 100%; font: 11px var(--mono) } text { fill: var(--faint) }
  .graph { margin: 12px auto; text-anchor: middle }
  .operator rect { fill: var(--panel); stroke: var(--rule) } .operator .name { fill: var(--ink); font-weight: 700 }
  .arc path { fill: none; stroke: currentColor; opacity: .7 } .arc:hover path { opacity: 1 }
  .arc text { fill: currentColor; stroke: var(--paper); stroke-width: 3px; paint-order: stroke }
  .rows { color: #4a7fc1 } .anti-join { color: #d9730d } .failed { color: #c93a78 } .bypass { color: #1f9d6b }
  .legend span { margin-right: 16px; font-weight: 600 } .lane { fill: var(--panel) } .end { text-anchor: end }`;

export function renderHtml({ sql, variants }: Report): string {
  const mostRows = Math.max(0, ...variants.flatMap(({ metrics }) => metrics.arcs.map((arc) => arc.rows)));
  const longestMs = Math.max(0, ...variants.map(({ metrics }) => metrics.wallMs));
  const hasRun = mostRows > 0 || variants.some(({ metrics }) => metrics.workers.some(({ spans }) => spans.length > 0));
  const title = variants.length > 1 ? 'nestfold compare' : 'nestfold explain';
  const sections = variants.map(
    ({ label, plan, metrics }) => html`<section><h2>${label}</h2>
      <div class="faint">${metrics.rules.join(', ') || 'no techniques applied'}</div>
      ${drawGraph(metrics, mostRows)}${drawTimeline(metrics, longestMs)}
      <details><summary>Plan</summary><pre>${plan}</pre></details></section>`,
  );
  return html`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}</title><style>${STYLE}</style></head>
<body><h1>${title}</h1>
<header><pre>${sql.trim()}</pre>${hasRun ? tabulate(variants) : ''}</header>
<p class="legend"><span class="rows">━ rows</span><span class="anti-join">━ unmatched rows (anti-join)</span>
<span class="failed">━ failed groups</span><span class="bypass">━ bypass</span>
${hasRun ? 'Rows flow upwards. An arc is as wide as the rows that it carried.' : 'Rows flow upwards. The query has not run.'}</p>
<main>${sections}</main></body></html>
`.source;
}

/** A column for each variant, with its ratio to the first. */
function tabulate(variants: readonly Variant[]): Markup {
  const rows = FIGURES.map(({ label, read, format }) => {
    const values = variants.map(({ metrics }) => read(metrics));
    const cells = values.map(
      (value, i) => html`<td>${format(value)}</td><td class="faint">${i > 0 ? formatRatio(value, values[0]) : ''}</td>`,
    );
    return html`<tr><th>${label}</th>${cells}</tr>`;
  });
  const heads = variants.map(({ label }) => html`<th>${label}</th><td></td>`);
  return html`<table><thead><tr><td></td>${heads}</tr></thead><tbody>${rows}</tbody></table>`;
}
