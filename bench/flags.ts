import { availableParallelism, cpus, totalmem } from 'node:os';
import { InvalidArgumentError } from 'commander';
import { formatBytes } from '../dist/planner/explain/figures.js';

export function json(text: string): object {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON: ${(error as Error).message}`);
  }
}

/** Figures mean little without it. */
export function describeMachine(): string {
  return `${cpus()[0]?.model}, ${availableParallelism()} cores, ${formatBytes(totalmem())}, Node ${process.version}`;
}
