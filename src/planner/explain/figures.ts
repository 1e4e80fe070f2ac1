/** The figures by which runs of one query are compared, and how they are written. */
import type { Metrics, Traffic } from '../../data/metrics.js';

export interface Figure {
  /** Its name in JSON and CSV. */
  readonly key: string;
  readonly label: string;
  readonly read: (metrics: Metrics) => number;
  readonly format: (value: number) => string;
}

export function formatCount(count: number): string {
  // The first call of toLocaleString would add to the start-up of a command.
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatMs(ms: number): string {
  return ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  const power = Math.min(4, Math.floor(Math.log10(bytes) / 3));
  return `${(bytes / 1000 ** power).toFixed(1)} ${' kMGT'[power]}B`;
}

/** Empty where there is nothing to divide by. */
export function formatRatio(value: number, baseline: number): string {
  if (baseline === 0) return '';
  const ratio = value / baseline;
  return `×${ratio > 0 && ratio < 0.1 ? ratio.toPrecision(2) : ratio.toFixed(2)}`;
}

function trafficFigures(name: string, read: (metrics: Metrics) => readonly Traffic[]): Figure[] {
  return (['rows', 'bytes', 'messages'] as const).map((unit) => ({
    key: `${name}_${unit}`,
    label: `${name} ${unit}`,
    read: (metrics) => read(metrics).reduce((sum, traffic) => sum + traffic[unit], 0),
    format: unit === 'bytes' ? formatBytes : formatCount,
  }));
}

export const FIGURES: readonly Figure[] = [
  { key: 'wall_ms', label: 'time', read: (metrics) => metrics.wallMs, format: formatMs },
  { key: 'cpu_ms', label: 'CPU time', read: (metrics) => metrics.cpuMs, format: formatMs },
  ...trafficFigures('arc', (metrics) => metrics.arcs),
  ...trafficFigures('exchange', (metrics) => [metrics.exchange]),
  ...trafficFigures('coordinator', (metrics) => [metrics.coordinator]),
];
