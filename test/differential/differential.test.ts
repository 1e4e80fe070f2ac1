import { expect, test } from 'vitest';
import { describeFailure, runCampaign } from './tester.js';

test('generated queries agree with PostgreSQL', async () => {
  const queries = 300;
  const { failures, agreed } = await runCampaign({
    seed: 1,
    queries,
    queriesPerRound: 50,
    jobs: 1,
    maxFailures: 1,
    timeoutMs: 20_000,
    shrinkMs: 20_000,
    pins: {},
  });
  expect(failures.map(describeFailure).join('\n\n')).toBe('');
  expect(agreed).toBeGreaterThan(0.97 * queries);
}, 180_000);
