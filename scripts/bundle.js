// Node takes about half a millisecond to load each module, in each thread. So what ships is a few files for each kind of thread.
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

const GROUPS = [
  { index: 'src/index.ts', plan: 'src/planner/plan-api/index.ts', kysely: 'src/adapters/kysely/index.ts' },
  { cli: 'src/cli/main.ts' },
  { worker: 'src/workers/worker.ts' },
  { loader: 'src/formats/loader.ts' },
];
const outdir = 'dist/bundle';

rmSync(outdir, { recursive: true, force: true });
await Promise.all(
  GROUPS.map((entryPoints) =>
    build({
      entryPoints,
      outdir,
      bundle: true,
      splitting: true,
      packages: 'external',
      platform: 'node',
      format: 'esm',
      target: 'node20',
    }),
  ),
);
