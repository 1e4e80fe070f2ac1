/** Subplans with a name: the shared ones, and the recursive. */
import { raise } from '../../../data/failures.js';
import { sameType, typeName } from '../../../data/types.js';
import { share } from '../../../plan/build.js';
import { type Column, newColumn, twinOf } from '../../../plan/expr.js';
import type { Plan } from '../../../plan/nodes.js';
import { workTablesOf } from '../../../plan/properties.js';
import { nodesOf } from '../../../plan/traverse.js';
import { type BoundQuery, outputColumns } from '../../sql/binding.js';
import { suggest } from '../../sql/errors.js';
import { newRecursionId, withAllDigits } from '../../sql/recursion.js';
import { asBranch, commonTypes, unite } from '../../sql/set-operations.js';
import type { SharedPlan } from '../format.js';
import { type Place, prefixed, type Reader, readChild } from './place.js';
import { malformed } from './shapes.js';

interface Reading {
  readonly query: BoundQuery;
  readonly outerReads: ReadonlyMap<string, Column>;
}

/** A shared plan sees what its use sees. Uses that show it the same outer columns and work tables share one result. */
export class SharedPlans {
  readonly #positions = new Map<string, number>();
  readonly #readings = new Map<string, Reading[]>();
  readonly #open = new Set<string>();

  constructor(private readonly plans: readonly SharedPlan[]) {
    for (const [position, { name }] of plans.entries()) {
      if (this.#positions.has(name)) malformed(`the plan has two shared plans named "${name}"`);
      this.#positions.set(name, position);
    }
  }

  read(name: string, place: Place): BoundQuery {
    const readings = this.#readings.get(name) ?? [];
    const known = readings.find((reading) => holdsAt(reading, place));
    if (known) return known.query;

    const position =
      this.#positions.get(name) ??
      raise('42P01', `there is no shared plan "${name}"`, suggest(name, this.#positions.keys()));
    if (this.#open.has(name)) raise('42P19', `shared plan "${name}" uses itself, which only a recursive node may`);
    this.#open.add(name);
    const outer = place.outer.with([]);
    const query = place.read(this.plans[position].root, { ...place, outer, path: `shared[${position}].root` });
    this.#open.delete(name);
    this.#readings.set(name, [...readings, { query, outerReads: outer.outerReads }]);
    return query;
  }
}

function holdsAt({ query, outerReads }: Reading, { outer, workTables }: Place): boolean {
  return (
    [...outerReads].every(([name, column]) => outer.find(name) === column) &&
    [...workTablesOf(query.plan)].every((id) => workTables.some((table) => table.id === id && !table.barredBy))
  );
}

export const readUse: Reader<'use'> = ({ name, as }, place) => {
  const table = place.workTables.find((candidate) => candidate.name === name);
  if (table?.barredBy) raise('42P19', `recursive node "${name}" cannot be used within ${table.barredBy}`);
  const use = (plan: Plan & { columns: readonly Column[] }, { outputs }: Pick<BoundQuery, 'outputs'>): BoundQuery => ({
    plan,
    outputs: prefixed(outputs, as).map((output, at) => ({ ...output, column: plan.columns[at] })),
  });
  if (table) {
    return use({ kind: 'workTable', id: table.id, columns: table.outputs.map(({ column }) => twinOf(column)) }, table);
  }
  const query = place.shared.read(name, place);
  return use(share(query.plan, outputColumns(query)), query);
};

export const readRecursive: Reader<'recursive'> = ({ name, all = false, ...terms }, place) => {
  const seed = readChild(terms.seed, 'seed', place);
  const outputs = seed.outputs.map(({ name, column }) => ({
    name,
    column: newColumn(name, withAllDigits(column.type)),
  }));
  const id = newRecursionId();
  const step = readChild(terms.step, 'step', { ...place, workTables: [{ id, name, outputs }, ...place.workTables] });
  const uses = nodesOf(step.plan).filter((node) => node.kind === 'workTable' && node.id === id).length;
  if (uses === 0) return unite([seed, step], all);
  if (uses > 1) raise('42P19', `the step uses "${name}" more than once`);

  const columns = outputs.map(({ column }) => column);
  const types = commonTypes([{ plan: seed.plan, outputs }, step], 'UNION');
  for (const [at, column] of columns.entries()) {
    if (sameType(column.type, types[at])) continue;
    const message = `column "${column.name}" is ${typeName(column.type)} in the seed, but ${typeName(types[at])} overall`;
    raise('42804', message, 'Cast it in the seed.');
  }
  const branches = { seed: asBranch(seed, types), step: asBranch(step, types) };
  return { plan: { kind: 'recursive', id, ...branches, distinct: !all, columns }, outputs };
};
