/** The execution tree as SVG: rows flow upwards, along arcs as wide as their traffic. */
import { type EdgeLabel, Graph, layout, type NodeLabel, type Point } from '@dagrejs/dagre';
import type { Arc, Metrics, OperatorMetrics } from '../../data/metrics.js';
import { formatBytes, formatCount } from './figures.js';
import { html, type Markup } from './html-markup.js';

const CHARACTER_WIDTH = 6.7;
const DETAIL_CHARACTERS = 34;
const BOX_HEIGHT = 40;
const WIDEST_ARC = 22;

/** `mostRows` is the traffic of the widest arc: variants share it, so that their widths compare. */
export function drawGraph({ operators, arcs }: Metrics, mostRows: number): Markup {
  if (operators.length === 0) return html``;
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: 'BT', nodesep: 22, edgesep: 22, ranksep: 34, marginx: 12, marginy: 8 });
  for (const { id, detail } of operators) {
    const characters = Math.max(id.length + 2, shorten(detail).length);
    graph.setNode(id, { width: characters * CHARACTER_WIDTH + 20, height: BOX_HEIGHT });
  }
  const drawn = arcs.filter(({ from, to }) => graph.hasNode(from) && graph.hasNode(to));
  const labels = drawn.map((arc) => (mostRows > 0 ? formatCount(arc.rows) : ''));
  for (const [i, { from, to, stream }] of drawn.entries()) {
    // The main stream weighs more, which keeps it straight and sends the side streams around it.
    const weight = stream === 'rows' ? 4 : 1;
    graph.setEdge(from, to, { width: labels[i].length * CHARACTER_WIDTH, height: 12, labeloffset: 16, weight }, `${i}`);
  }
  layout(graph);

  const routes = drawn.map(({ from, to }, i): EdgeLabel => graph.edge(from, to, `${i}`));
  // The layout's own size leaves out arcs that swing wide of the boxes.
  const bends = routes.flatMap(({ points = [] }) => points);
  const left = Math.min(0, ...bends.map(({ x }) => x - WIDEST_ARC / 2));
  const { width: right = 0, height = 0 } = graph.graph();
  const width = Math.max(right, ...bends.map(({ x }) => x + WIDEST_ARC / 2)) - left;
  return html`<svg class="graph" role="img" aria-label="Execution tree" width="${width}" viewBox="${left} 0 ${width} ${height}">
    ${drawn.map((arc, i) => drawArc(arc, routes[i], labels[i], mostRows))}
    ${operators.map((operator) => drawOperator(operator, graph.node(operator.id)))}
  </svg>`;
}

function drawArc(arc: Arc, { points = [], x = 0, y = 0 }: EdgeLabel, label: string, mostRows: number): Markup {
  const width = 1.25 + (WIDEST_ARC * arc.rows) / Math.max(1, mostRows);
  const traffic = `${formatCount(arc.rows)} rows, ${formatBytes(arc.bytes)}, ${formatCount(arc.messages)} messages`;
  return html`<g class="arc ${arc.stream}"><title>${arc.from} → ${arc.to} (${arc.stream}): ${traffic}</title>
    <path d="${curveThrough(points)}" stroke-width="${width}"/><text x="${x}" y="${y + 4}">${label}</text></g>`;
}

function curveThrough(points: readonly Point[]): Markup[] {
  return points.map(({ x, y }, i) => {
    if (i === 0) return html`M${x},${y}`;
    const next = points[i + 1];
    return next ? html`Q${x},${y} ${(x + next.x) / 2},${(y + next.y) / 2}` : html`L${x},${y}`;
  });
}

function drawOperator(operator: OperatorMetrics, { x = 0, y = 0, width, height }: NodeLabel): Markup {
  const { id, detail, rows, rowsByWorker } = operator;
  const tooltip = `${id} ${detail}\n${formatCount(rows)} rows; by worker: ${rowsByWorker.map(formatCount).join(' / ')}`;
  return html`<g class="operator" transform="translate(${x},${y})"><title>${tooltip}</title>
    <rect x="${-width / 2}" y="${-height / 2}" width="${width}" height="${height}" rx="6"/>
    <text class="name" y="${detail ? -3 : 4}">${id}</text><text y="12">${shorten(detail)}</text></g>`;
}

function shorten(detail: string): string {
  const characters = [...detail];
  return characters.length > DETAIL_CHARACTERS ? `${characters.slice(0, DETAIL_CHARACTERS - 1).join('')}…` : detail;
}
