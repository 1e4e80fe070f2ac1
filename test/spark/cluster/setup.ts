import type { TestProject } from 'vitest/node';
import { startSpark } from './server.js';

declare module 'vitest' {
  interface ProvidedContext {
    sparkUrl: string;
  }
}

export default async function setup(project: TestProject): Promise<() => void> {
  const { url, stop } = await startSpark();
  project.provide('sparkUrl', url);
  return stop;
}
