import type { Progress } from '../index.js';
import { terminalWidth } from './text.js';

/** Work that ends sooner than this shows no bar. */
const DELAY_MS = 500;
const FRAME_MS = 100;
const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

/** Shows a bar on standard error, if that is a terminal, for as long as `work` lasts. */
export async function withProgress<T>(
  label: string,
  work: (onProgress: (progress: Progress) => void) => Promise<T>,
): Promise<T> {
  const width = terminalWidth(process.stderr);
  if (!width || process.env.TERM === 'dumb') return work(() => {});
  const started = performance.now();
  let latest: Progress | undefined;
  let isShown = false;
  const timer = setInterval(() => {
    const elapsed = performance.now() - started;
    if (elapsed < DELAY_MS) return;
    isShown = true;
    const line = `${label} ${latest ? `${bar(latest)} ` : ''}${(elapsed / 1000).toFixed(1)} s`;
    process.stderr.write(CLEAR_LINE + line.slice(0, width - 1));
  }, FRAME_MS);
  try {
    return await work((progress) => {
      latest = progress;
    });
  } finally {
    clearInterval(timer);
    if (isShown) process.stderr.write(CLEAR_LINE);
  }
}

function bar({ done, total }: Progress): string {
  const share = Math.min(1, done / Math.max(1, total));
  return `${'█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░')} ${Math.floor(share * 100)}%`;
}
