/** Checks that data has the form of a plan. Names and types are checked as it is read. */
import { raise } from '../../../data/failures.js';
import { TYPE_NAMES, typeNamed } from '../../../data/shown-types.js';
import { suggest } from '../../sql/errors.js';
import { LIMITS, tooComplex } from '../../sql/limits.js';
import type { LogicalPlan, NodeKind, PlanNode } from '../format.js';
import { inNode } from './location.js';
import {
  type Fields,
  FLAG,
  isObject,
  list,
  malformed,
  oneOf,
  record,
  refuse,
  type Shape,
  TEXT,
  when,
} from './shapes.js';

export const MOST_NODES = 100_000;
const DEEPEST_NODE = 1000;

let expressionDepth = 0;

const EXPRESSION: Shape = (value, at) => {
  if (value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value)) return;
  const tag = isObject(value) && Object.keys(EXPRESSIONS).find((name) => name in value);
  if (!tag) refuse(value, at, `a JSON value or an object with one of ${Object.keys(EXPRESSIONS).join(', ')}`);
  try {
    // Each level that SQL allows may have gained a conversion.
    const most = 2 * LIMITS.expressionDepth;
    if (++expressionDepth > most) throw tooComplex('levels of nested expressions', most);
    EXPRESSIONS[tag](value, at);
  } finally {
    expressionDepth--;
  }
};

const CALL = { call: TEXT, args: list(EXPRESSION) };
const EXPRESSIONS: Fields = {
  column: record({ column: TEXT }),
  parameter: record({ parameter: when('a whole number from 1', (n) => Number.isInteger(n) && Number(n) >= 1) }),
  call: record(CALL),
  cast: record({ cast: EXPRESSION, type: when(TYPE_NAMES, (name) => name === 'DECIMAL' || !!typeNamed(name)) }),
  widen: record({ widen: EXPRESSION, type: when(TYPE_NAMES, (name) => !!typeNamed(name)) }),
};

const NAMED = record({ name: TEXT, value: EXPRESSION });
const SELECTIONS = list((value, at) => (typeof value === 'string' ? undefined : NAMED(value, at)));
const ORDERS = list(record({ value: EXPRESSION, 'descending?': FLAG, 'nullsFirst?': FLAG }));

const EDGE: Shape = (value, at) => {
  if (!isObject(value)) return oneOf('unbounded', 'current')(value, at);
  record({ ['following' in value ? 'following' : 'preceding']: EXPRESSION })(value, at);
};
const FRAME = record({
  unit: oneOf('rows', 'range', 'groups'),
  start: EDGE,
  end: EDGE,
  'exclude?': oneOf('current', 'group', 'ties'),
});

/** Only its presence is checked with its parent, so that its own faults are reported as its own. */
const NODE = when('a node', isObject);
const CHILDREN = ['input', 'left', 'right', 'seed', 'step'] as const;

const APPLY_TYPES = ['inner', 'left', 'single', 'semi', 'anti', 'mark'];
const JOIN = { left: NODE, right: NODE, 'on?': EXPRESSION, 'mark?': TEXT, 'test?': EXPRESSION };
const SET_OPERATION = { inputs: list(NODE, 2), 'all?': FLAG };
const FILTERED_CALL = { name: TEXT, ...CALL, 'filter?': EXPRESSION };

const NODES: Readonly<Record<NodeKind, Fields>> = {
  scan: { table: TEXT, 'as?': TEXT, 'columns?': list(TEXT) },
  values: { columns: list(TEXT), rows: list(list(EXPRESSION)) },
  use: { name: TEXT, 'as?': TEXT },
  filter: { input: NODE, where: EXPRESSION },
  project: { input: NODE, columns: SELECTIONS },
  extend: { input: NODE, columns: list(NAMED) },
  expand: { input: NODE, name: TEXT, ...CALL },
  join: { type: oneOf(...APPLY_TYPES, 'right', 'full'), ...JOIN },
  apply: { type: oneOf(...APPLY_TYPES), ...JOIN, 'guard?': EXPRESSION },
  aggregate: {
    input: NODE,
    by: SELECTIONS,
    calls: list(record({ ...FILTERED_CALL, 'distinct?': FLAG, 'orderBy?': ORDERS })),
  },
  window: {
    input: NODE,
    'partitionBy?': list(EXPRESSION),
    'orderBy?': ORDERS,
    calls: list(record({ ...FILTERED_CALL, 'frame?': FRAME }), 1),
  },
  sort: { input: NODE, by: ORDERS },
  limit: { input: NODE, 'count?': EXPRESSION, 'offset?': EXPRESSION },
  union: SET_OPERATION,
  intersect: SET_OPERATION,
  except: SET_OPERATION,
  recursive: { name: TEXT, seed: NODE, step: NODE, 'all?': FLAG },
};

const NODE_SHAPES = new Map(Object.entries(NODES).map(([kind, fields]) => [kind, record({ kind: TEXT, ...fields })]));
const PLAN = record({ version: () => {}, root: NODE, 'shared?': list(record({ name: TEXT, root: NODE })) });

/** Returns the plan, and the tables that it scans. */
export function checkPlan(given: unknown): { plan: LogicalPlan; tables: Set<string> } {
  const plan = checkEnvelope(isObject(given) && typeof given.toJSON === 'function' ? given.toJSON() : given);
  const tables = new Set<string>();
  let count = 0;
  const visit = (node: PlanNode, path: string, depth: number): void => {
    if (++count > MOST_NODES) throw tooComplex('plan nodes', MOST_NODES);
    if (depth > DEEPEST_NODE) throw tooComplex('levels of plan nodes', DEEPEST_NODE);
    inNode(path, node.kind, () => checkNode(node));
    if (node.kind === 'scan') tables.add(node.table);
    for (const [step, child] of childrenOf(node)) visit(child, `${path}.${step}`, depth + 1);
  };
  for (const [at, { root }] of (plan.shared ?? []).entries()) visit(root, `shared[${at}].root`, 1);
  visit(plan.root, 'root', 1);
  return { plan, tables };
}

function checkEnvelope(plan: unknown): LogicalPlan {
  if (!isObject(plan) || plan.version === undefined) {
    const hint = typeof plan === 'string' ? 'Give JSON text to JSON.parse first, and SQL to db.query.' : undefined;
    malformed('a plan must be an object with a version and a root', hint);
  }
  if (plan.version !== 1) raise('0A000', `this release reads plans of version 1, not ${String(plan.version)}`);
  try {
    PLAN(plan, '');
  } catch (error) {
    malformed(`the plan is malformed: ${(error as Error).message}`);
  }
  return plan as unknown as LogicalPlan;
}

function checkNode(node: PlanNode): void {
  TEXT(node.kind, 'kind');
  const shape = NODE_SHAPES.get(node.kind);
  if (!shape) malformed('there is no such kind of node', suggest(node.kind, NODE_SHAPES.keys()));
  shape(node, '');
}

function childrenOf(node: PlanNode): [step: string, child: PlanNode][] {
  if ('inputs' in node && node.inputs) return node.inputs.map((child, at) => [`inputs[${at}]`, child]);
  const fields = node as Partial<Record<(typeof CHILDREN)[number], PlanNode>>;
  return CHILDREN.flatMap((step) => (fields[step] ? [[step, fields[step]]] : []));
}
