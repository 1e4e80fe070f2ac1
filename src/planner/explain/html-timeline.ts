/** A lane for each worker, a bar for each pipeline that it ran. Gaps are waiting. */
import type { Metrics } from '../../data/metrics.js';
import { formatCount, formatMs } from './figures.js';
import { html, type Markup } from './html-markup.js';

const WIDTH = 560;
const LABEL_WIDTH = 72;
const LANE_WIDTH = WIDTH - 2 * LABEL_WIDTH;
const LANE_HEIGHT = 18;
/** Successive hues this far apart never come close to each other. */
const GOLDEN_ANGLE = 137.5;

/** `longestMs` is the length of the axis, which variants share. */
export function drawTimeline({ workers }: Metrics, longestMs: number): Markup {
  const pipelines = [...new Set(workers.flatMap(({ spans }) => spans.map((span) => span.pipeline)))];
  if (pipelines.length === 0 || longestMs === 0) return html``;
  const scale = LANE_WIDTH / longestMs;
  const lanes = workers.map(({ busyMs, rows, spans }, worker) => {
    const bars = spans.map(
      (span) => html`<rect x="${LABEL_WIDTH + span.startMs * scale}" width="${Math.max(0.5, span.busyMs * scale)}"
        height="14" fill="hsl(${(210 + pipelines.indexOf(span.pipeline) * GOLDEN_ANGLE) % 360} 55% 58%)"
        ><title>${span.pipeline}: ${formatMs(span.busyMs)}</title></rect>`,
    );
    return html`<g transform="translate(0,${worker * LANE_HEIGHT})"><text y="11">worker ${worker + 1}</text>
      <rect class="lane" x="${LABEL_WIDTH}" width="${LANE_WIDTH}" height="14"/>${bars}
      <text class="end" x="${WIDTH}" y="11"><title>busy, over ${formatCount(rows)} rows</title>${formatMs(busyMs)}</text></g>`;
  });
  const axis = workers.length * LANE_HEIGHT + 11;
  return html`<h3>Workers</h3>
    <svg class="timeline" role="img" aria-label="Timeline" width="${WIDTH}" viewBox="0 0 ${WIDTH} ${axis + 4}">${lanes}
      <text x="${LABEL_WIDTH}" y="${axis}">0</text>
      <text class="end" x="${LABEL_WIDTH + LANE_WIDTH}" y="${axis}">${formatMs(longestMs)}</text></svg>`;
}
