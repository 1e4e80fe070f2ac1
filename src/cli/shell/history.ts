import { appendFileSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

export const HISTORY_SIZE = 1000;

/** Whole statements, a line each, kept between sessions. Without a usable file it lasts for this one. */
export class History {
  /** Newest first, as readline wants them. */
  readonly entries: string[] = [];

  constructor(private readonly path = process.env.NESTFOLD_HISTORY ?? join(homedir(), '.nestfold_history')) {
    try {
      this.entries = readFileSync(path, 'utf8').split('\n').filter(Boolean).slice(-HISTORY_SIZE).reverse();
    } catch {}
  }

  add(entry: string): void {
    if (entry.includes('\n') || entry === this.entries[0]) return;
    this.entries.unshift(entry);
    try {
      appendFileSync(this.path, `${entry}\n`, { mode: 0o600 });
    } catch {}
  }
}
