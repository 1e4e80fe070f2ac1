/** Apply as such: the subquery's pipeline runs inside the loop of the outer rows, and stops at a deciding row. */
import { whenTrue } from '../codegen/expression.js';
import { orNull } from '../codegen/form.js';
import { extendRow, negated, type Operand, placeholder, type Row, slotOf } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import { readColumns } from '../coordinator/exchange.js';
import type { Execution } from '../coordinator/execution.js';
import { type Consume, type Demand, demandOn, fuse, type Stream, withWork } from '../coordinator/stream.js';
import type { Column } from '../plan/expr.js';
import type { Apply } from '../plan/nodes.js';
import { freeColumnsOf } from '../plan/properties.js';
import { markOver } from './join/partners.js';

export async function openApply(execution: Execution, plan: Apply, demand: Demand): Promise<Stream> {
  const reads = [plan.condition, plan.test];
  const inner = demandOn(plan.right, { ...demand, filters: [], inline: true }, reads);
  const right = await execution.input(plan.right, inner, plan);
  const left = await execution.input(
    plan.left,
    demandOn(plan.left, demand, [...reads, ...freeColumnsOf(plan.right).values()]),
    plan,
  );
  const joined = {
    ...left,
    maxRows: plan.type === 'inner' && left.maxRows > 0 ? left.maxRows * right.maxRows : left.maxRows,
    operators: [...left.operators, ...right.operators],
    broadcasts: [...left.broadcasts, ...right.broadcasts],
    leases: [...left.leases, ...right.leases],
  };
  return fuse(withWork(joined, execution.estimator.rows(plan.left) * right.weight), (program, row, consume) => {
    const each = (take: Consume): void =>
      right.emit(program, row, (pair) => whenTrue(program, plan.condition, pair, () => take(pair)));
    if (plan.type === 'inner') return each(consume);
    if (plan.type === 'single') return consume(onlyRow(program, row, demandOn(plan.right, demand).columns, each));
    const mark = markOver(program, plan.test, each);
    if (plan.mark) return consume(extendRow(row, [plan.mark], [slotOf(mark)]));
    program.when(plan.type === 'semi' ? mark.code : negated(mark.code), () => consume(row));
  });
}

/** The outer row with the subquery's one row, or with NULLs. */
function onlyRow(program: Program, outer: Row, columns: readonly Column[], each: (take: Consume) => void): Row {
  const found = program.variable('false');
  let kept: Operand[] = [];
  program.lateLine(() =>
    kept.map(({ code, isNull, form }) => `let ${code} = ${placeholder(form)}, ${isNull} = true;`).join(' '),
  );
  each((row) => {
    program.line(`if (${found}) ${program.helper('secondRow')}();`);
    program.line(`${found} = true;`);
    kept = readColumns(row, columns).map((operand) => {
      const [code, isNull] = [program.name('v'), program.name('v')];
      program.line(`${code} = ${operand.code}; ${isNull} = ${operand.isNull};`);
      return { code, isNull, form: orNull(operand.form) };
    });
  });
  return extendRow(outer, columns, kept.map(slotOf));
}
