/** The operators that handle one row at a time and keep nothing: filter, project and expand. */

import { compile, whenTrue } from '../codegen/expression.js';
import { exactForm, generalForm, SAFE } from '../codegen/form.js';
import { signatureOf } from '../codegen/function-call.js';
import { anyOf, extendRow, negated, type Operand, presentValue, slotAt, slotOf, unboxed } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import { BIGINT } from '../data/types.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { idsOf, isCall } from '../plan/expr.js';
import type { Expand, Filter, Project } from '../plan/nodes.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import { renameFilters } from './dynamic-filter.js';
import type { Execution } from './execution.js';
import { openTable } from './scan/sliced-scan.js';

export async function openFilter(execution: Execution, plan: Filter, demand: Demand): Promise<Stream> {
  const { input, predicate } = plan;
  if (input.kind === 'scan') return execution.named(await openTable(execution, input, demand, predicate), input);
  const stream = await execution.open(input, demandOn(input, demand, [predicate]));
  return fuse(stream, (program, row, consume) => whenTrue(program, predicate, row, () => consume(row)));
}

export async function openProject(execution: Execution, plan: Project, demand: Demand): Promise<Stream> {
  const wanted = idsOf(demand.columns);
  const definitions = plan.definitions.filter(({ column }) => wanted.has(column.id));
  const aliases = new Map(
    definitions.flatMap(({ column, expr }) => (expr.kind === 'column' ? [[column.id, expr]] : [])),
  );
  const below = { ...demand, filters: renameFilters(demand.filters, aliases) };
  const input = await execution.open(
    plan.input,
    demandOn(
      plan.input,
      below,
      definitions.map(({ expr }) => expr),
    ),
  );

  const contiguous = new Map(input.contiguous);
  for (const { column, expr } of definitions) {
    if (isCall(expr, 'row_id')) contiguous.set(column.id, undefined);
    else if (expr.kind === 'column' && contiguous.has(expr.id)) contiguous.set(column.id, contiguous.get(expr.id));
  }
  const columns = definitions.map(({ column }) => column);
  return fuse({ ...input, contiguous }, (program, row, consume) => {
    const slots = definitions.map(({ expr }) => {
      if (expr.kind === 'column') return slotAt(row, expr);
      return slotOf(isCall(expr, 'row_id') ? nextRowId(program, input.maxRows) : compile(program, expr, row));
    });
    consume(extendRow(row, columns, slots));
  });
}

/** Each lane numbers its rows in steps of the lane count, so the ids are unique without coordination. */
function nextRowId(program: Program, maxRows: number): Operand {
  const code = program.let(`(${program.lasting('task.lane').local} += ${program.bind(program.lanes)})`);
  return {
    code,
    isNull: 'false',
    form: exactForm(BIGINT, false, { min: 0, max: Math.min(SAFE.max, (maxRows + 1) * program.lanes) }),
  };
}

export async function openExpand(execution: Execution, plan: Expand, demand: Demand): Promise<Stream> {
  const { call, column } = plan;
  const input = await execution.input(plan.input, demandOn(plan.input, demand, call.args), plan);
  const fanOut = execution.estimator.rows(plan) / Math.max(1, execution.estimator.rows(plan.input));
  return fuse({ ...input, maxRows: Infinity, weight: input.weight * Math.max(1, fanOut) }, (program, row, consume) => {
    const generate = program.constant(`${program.helper('implementSetReturning')}(${program.bind(signatureOf(call))})`);
    const args = call.args.map((arg) => compile(program, arg, row));
    const value = program.name('x');
    const values = `${generate}(${args.map((arg) => presentValue(program, arg)).join(', ')})`;
    const mayGiveNull = column.type.kind === 'text';
    const takesNull = call.name === 'string_to_table';
    program.when(negated(anyOf((takesNull ? [] : args).map((arg) => arg.isNull))), () =>
      program.block(`for (const ${value} of ${values})`, () => {
        program.line('task.checkCancelled();');
        consume(extendRow(row, [column], [slotOf(unboxed(program, value, generalForm(column.type, mayGiveNull)))]));
      }),
    );
  });
}
