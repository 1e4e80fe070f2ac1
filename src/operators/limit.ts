import { readRelation } from '../exchange/read-rows.js';
import { rowsOf, slicePages } from '../exchange/relation.js';
import { fuse, indivisible, type Stream } from '../exchange/stream.js';
import { collect } from '../exchange/write-rows.js';
import { limitsOf } from '../plan/limits.js';
import type { Limit, Plan } from '../plan/nodes.js';
import type { Demand } from './demand.js';
import type { Execution } from './execution.js';
import { openSort } from './sort.js';

/** How much more of a recursion is computed each time that it has not given enough. */
const GROWTH = 4;

export async function openLimit(execution: Execution, plan: Limit, demand: Demand): Promise<Stream> {
  const { count, offset } = limitsOf(plan);
  const end = offset + count;
  if (demand.inline) return limitInline(await openInput(execution, plan, demand, end), offset, end);

  const { input } = plan;
  const recursions = recursionsFeeding(input);
  for (let enough = Math.max(1, end); ; enough *= GROWTH) {
    for (const recursion of recursions) execution.state.recursionCaps.set(recursion, enough);
    const stream = await openInput(execution, plan, demand, end);
    if (input.kind === 'sort' && execution.scheduler.lanesFor(stream) === 1) return limitInOneLane(stream, offset, end);
    const relation = await collect(execution.scheduler, stream, demand.columns, { limit: end });
    if (rowsOf(relation) < end && recursions.some((recursion) => execution.state.recursionCaps.has(recursion)))
      continue;
    return readRelation({ ...relation, partitions: [slicePages(relation.partitions[0], offset, end)] }, demand.columns);
  }
}

async function openInput(execution: Execution, plan: Limit, demand: Demand, end: number): Promise<Stream> {
  const { input } = plan;
  const below = { ...demand, filters: [], mayStopEarly: input.kind !== 'sort' };
  if (input.kind !== 'sort') return execution.input(input, below, plan);
  const topRows = execution.named(await openSort(execution, input, below, end), input);
  return execution.metered(topRows, input, demand.columns, plan);
}

/** The recursions, perhaps endless, whose first rounds give rows of the plan that no later round takes back. */
function recursionsFeeding(plan: Plan): Plan[] {
  switch (plan.kind) {
    case 'recursive':
      return [plan];
    case 'filter':
    case 'project':
    case 'expand':
      return recursionsFeeding(plan.input);
    case 'join':
    case 'apply':
      return [
        ...recursionsFeeding(plan.left),
        ...(plan.type === 'inner' && plan.kind === 'join' ? recursionsFeeding(plan.right) : []),
      ];
    default:
      return [];
  }
}

function limitInOneLane(input: Stream, offset: number, end: number): Stream {
  return fuse({ ...indivisible(input), maxRows: Math.min(input.maxRows, end - offset) }, (program, row, consume) => {
    const { local: seen } = program.lasting('0');
    program.when(`++${seen} > ${program.bind(offset)} && ${seen} <= ${program.bind(end)}`, () => consume(row));
  });
}

function limitInline(input: Stream, offset: number, end: number): Stream {
  const emit: Stream['emit'] = (program, outer, consume) => {
    const seen = program.variable('0');
    program.labelled((full) =>
      input.emit(program, outer, (row) => {
        program.when(`++${seen} > ${program.bind(offset)} && ${seen} <= ${program.bind(end)}`, () => consume(row));
        program.line(`if (${seen} >= ${program.bind(end)}) break ${full};`);
      }),
    );
  };
  return { ...input, emit, maxRows: Math.min(input.maxRows, end - offset) };
}
