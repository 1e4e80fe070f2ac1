/** The GAMMA join: both sides are hashed to the workers by key, and each worker joins its partitions one by one. */

import { compile } from '../../codegen/expression.js';
import { generalForm } from '../../codegen/form.js';
import { keyCode } from '../../codegen/key-code.js';
import { allOf, type Row, readColumns } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { INTEGER } from '../../data/types.js';
import { shapeOf } from '../../exchange/index-shape.js';
import { readRelation } from '../../exchange/read-rows.js';
import { largestPartition, layoutOf, type Relation, rowsOf } from '../../exchange/relation.js';
import { partitionOfHash } from '../../exchange/routes.js';
import type { Stream } from '../../exchange/stream.js';
import { collect, writeRow } from '../../exchange/write-rows.js';
import { and, type Expr } from '../../plan/expr.js';
import type { SplitCondition } from '../../plan/join-keys.js';
import type { Join } from '../../plan/nodes.js';
import type { Demand } from '../demand.js';
import { demandOn } from '../demand.js';
import type { Execution } from '../execution.js';
import { partitionsFor } from '../partition-count.js';
import { indexCursor } from './index-partners.js';
import type { Partners } from './partners.js';

export async function exchangeBothSides(
  execution: Execution,
  plan: Join,
  { keys, residual }: SplitCondition,
  demand: Demand,
): Promise<{ left: Stream; partners: Partners }> {
  const { scheduler, estimator } = execution;
  const partitions = partitionsFor(execution, Math.max(estimator.rows(plan.left), estimator.rows(plan.right)));
  const coding = { nullsMatch: keys.map(({ nullsMatch }) => nullsMatch) };
  const codeOf = (program: Program, row: Row, exprs: readonly Expr[]) =>
    keyCode(
      program,
      coding,
      exprs.map((expr) => compile(program, expr, row)),
    );
  const [probes, builds] = [keys.map(({ left }) => left), keys.map(({ right }) => right)];
  const reads = [plan.condition, plan.test];

  const rightDemand = demandOn(plan.right, { ...demand, filters: [] }, reads);
  const rightInput = await execution.input(plan.right, rightDemand, plan);
  let written!: () => Omit<Relation, 'leases'>;
  const leases = await scheduler.run(rightInput, (program, row) => {
    const { code, conditions } = codeOf(program, row, builds);
    program.when(allOf(conditions), () => {
      const operands = [
        ...readColumns(row, rightDemand.columns),
        { code, isNull: 'false', form: generalForm(INTEGER, false) },
      ];
      const route = { partitions, of: () => partitionOfHash(program, code, partitions) };
      ({ written } = writeRow(program, row, operands, {
        pageRows: scheduler.pageRows,
        maxRows: rightInput.maxRows,
        route,
      }));
    });
  });
  const right = { ...written(), leases };

  const leftDemand = demandOn(plan.left, demand, reads);
  const routeLeft = (program: Program, row: Row): string => {
    const { code, conditions } = codeOf(program, row, probes);
    const own = program.constant(
      `Math.ceil((task.lane * ${program.bind(partitions / program.lanes)})) % ${program.bind(partitions)}`,
    );
    // A row with a NULL key has no partner anywhere, so it stays where it is.
    return `${allOf(conditions)} ? ${partitionOfHash(program, code, partitions)} : ${own}`;
  };
  const leftInput = await execution.input(plan.left, leftDemand, plan);
  const left = await collect(scheduler, leftInput, leftDemand.columns, { route: { partitions, of: routeLeft } });

  const forms = right.forms.slice(0, -1);
  const shape = shapeOf({ parts: 1, purpose: 'rows' }, forms.map(layoutOf), [largestPartition(right)]);
  const cursor: Partners['cursor'] = (program) => {
    const index = program.constant(`${program.helper('allocateIndex')}(${program.bind(shape)}, task.working, false)`);
    program.at('open', `${program.helper('fillPart')}(${index}, 0, companions, 0);`);
    return indexCursor(program, { shape, coding, forms, index, column: (at) => `${index}.columns[${at}]` }, probes);
  };
  const stream = readRelation(left, leftDemand.columns, { keyed: true, companions: right.partitions });
  return {
    left: { ...stream, weight: 1 + rowsOf(right) / Math.max(1, rowsOf(left)), leases: [...left.leases, ...leases] },
    partners: {
      columns: rightDemand.columns,
      condition: and([...keys.map(({ term }) => term), ...residual]),
      most: shape.rows,
      expected: rowsOf(right) / estimator.groups(plan.right, builds),
      cursor,
    },
  };
}
