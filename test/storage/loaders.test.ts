import { afterEach, expect, it, vi } from 'vitest';
import { FILE_TASKS } from '../../src/formats/loader.js';
import { entryPointOf } from '../../src/runtime/entry-points.js';
import { Loaders } from '../../src/storage/loading/loaders.js';
import { failureOf, fileOf } from '../formats/support.js';

vi.mock('../../src/runtime/entry-points.js', { spy: true });

const TWO_LINES = { name: 'two lines', size: 3, bytes: Buffer.from('a\nb') };
let loaders: Loaders;

const countLines = () => loaders.run(Infinity, 'lineAt', TWO_LINES, TWO_LINES.size);

afterEach(() => loaders.close());

it.each([
  ['cannot start', 'throw new Error("no loader here");', /^58000 a loader thread stopped.*no loader here/],
  ['dies at work', 'export default () => process.exit(3);', /^58000 a loader thread stopped.*code: 3/],
])('fails even the queued tasks when every thread %s, and then starts afresh', async (_, program, message) => {
  vi.mocked(entryPointOf).mockReturnValueOnce(fileOf('mjs', program));
  loaders = new Loaders(2, FILE_TASKS);
  const failures = await Promise.all(Array.from({ length: 9 }, () => failureOf(countLines())));
  expect(failures).toEqual(Array(9).fill(expect.stringMatching(message)));
  expect(await countLines()).toBe(2);
});
