import { collect, readRelation } from '../coordinator/exchange.js';
import type { Execution } from '../coordinator/execution.js';
import { slicePages } from '../coordinator/relation.js';
import type { Demand, Stream } from '../coordinator/stream.js';
import { limitsOf } from '../plan/limits.js';
import type { Limit } from '../plan/nodes.js';
import { openSort } from './sort.js';

export async function openLimit(execution: Execution, plan: Limit, demand: Demand): Promise<Stream> {
  const { count, offset } = limitsOf(plan);
  const end = offset + count;
  const below = { ...demand, filters: [] };
  const { input } = plan;
  const stream =
    input.kind === 'sort'
      ? execution.metered(
          execution.named(await openSort(execution, input, below, end), input),
          input,
          demand.columns,
          plan,
        )
      : await execution.input(input, below, plan);
  if (demand.inline) return limitInline(stream, offset, end);

  const relation = await collect(execution.scheduler, stream, demand.columns, { limit: end });
  return readRelation({ ...relation, partitions: [slicePages(relation.partitions[0], offset, end)] }, demand.columns);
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
