/** The parts of src, from the top down. Each may import only those after it. docs/architecture.md draws them. */
const PARTS = [
  'cli',
  'index.ts',
  'adapters',
  'api',
  'spark',
  'coordinator',
  'backend',
  'operators',
  'workers',
  'exchange',
  'codegen',
  'planner/plan-api',
  'planner/flatten',
  'planner/explain',
  'planner/passes',
  'planner/unnest',
  'planner/optimizer',
  'planner/sql',
  'plan',
  'formats',
  'storage',
  'functions',
  'runtime',
  'data',
];

const anyOf = (parts) => `^src/(${parts.join('|')})(/|$)`;

export default {
  forbidden: [
    ...PARTS.slice(1).map((part, above) => ({
      name: 'imports-point-down',
      severity: 'error',
      from: { path: anyOf([part]) },
      to: { path: anyOf(PARTS.slice(0, above + 1)) },
    })),
    { name: 'no-circles', severity: 'error', from: {}, to: { circular: true } },
    { name: 'every-file-has-a-layer', severity: 'error', from: {}, to: { path: '^src/', pathNot: anyOf(PARTS) } },
    { name: 'imports-resolve', severity: 'error', from: {}, to: { path: '^\\.', couldNotResolve: true } },
    {
      name: 'workers-load-no-planner',
      severity: 'error',
      from: { path: anyOf(['workers']) },
      to: { path: anyOf(['planner']) },
    },
  ],
  options: { parser: 'swc', tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
