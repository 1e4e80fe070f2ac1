/** From the plan format to a bound plan, by the rules with which SQL is bound. */
import type { Query } from '../../../plan/nodes.js';
import { Binding, type BoundQuery } from '../../sql/binding.js';
import type { Catalog } from '../../sql/catalog.js';
import { tooComplex } from '../../sql/limits.js';
import { asQuery } from '../../sql/session.js';
import { compareSets, unite } from '../../sql/set-operations.js';
import type { NodeKind, NodeOf } from '../format.js';
import { readAggregate, readWindow } from './aggregates.js';
import { checkPlan, MOST_NODES } from './check.js';
import { readJoin } from './joins.js';
import { inNode } from './location.js';
import { barringRecursion, type Place, type Reader, readChild } from './place.js';
import {
  readExpand,
  readExtend,
  readFilter,
  readLimit,
  readProject,
  readScan,
  readSort,
  readValues,
  relationNamed,
} from './rows.js';
import { Scope } from './scope.js';
import { readRecursive, readUse, SharedPlans } from './shared.js';

const readSetOperation: Reader<'union' | 'intersect' | 'except'> = ({ kind, inputs, all = false }, place) => {
  const operands = inputs.map((input, at) => {
    const mayRecur = kind === 'union' || (!all && (kind === 'intersect' || at === 0));
    return readChild(input, `inputs[${at}]`, mayRecur ? place : barringRecursion(place, kind));
  });
  if (kind === 'union') return unite(operands, all);
  return operands.reduce((left, right) => compareSets(kind === 'except' ? 'EXCEPT' : 'INTERSECT', [left, right], all));
};

const READERS: { readonly [Kind in NodeKind]: Reader<Kind> } = {
  scan: readScan,
  values: readValues,
  use: readUse,
  filter: readFilter,
  project: readProject,
  extend: readExtend,
  expand: readExpand,
  join: readJoin,
  apply: readJoin,
  aggregate: readAggregate,
  window: readWindow,
  sort: readSort,
  limit: readLimit,
  union: readSetOperation,
  intersect: readSetOperation,
  except: readSetOperation,
  recursive: readRecursive,
};

export async function readPlan(given: unknown, params: readonly unknown[], catalog: Catalog): Promise<Query> {
  const { plan, tables } = checkPlan(given);
  const binding = await Binding.of([...tables].map(relationNamed), params, catalog);
  let nodesRead = 0;
  const read = <Kind extends NodeKind>(node: NodeOf<Kind>, place: Place): BoundQuery => {
    // A shared plan may be read more than once, so the plan's own size is no bound.
    if (++nodesRead > MOST_NODES) throw tooComplex('plan nodes', MOST_NODES);
    return inNode(place.path, node.kind, () => READERS[node.kind](node, place));
  };
  const shared = new SharedPlans(plan.shared ?? []);
  return asQuery(read(plan.root, { path: 'root', outer: new Scope(binding), workTables: [], shared, read }));
}
