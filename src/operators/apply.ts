/** Apply as such: the subquery's pipeline runs inside the loop of the outer rows, and stops at a deciding row. */

import { whenTrue } from '../codegen/expression.js';
import type { Form } from '../codegen/form.js';
import { orNull } from '../codegen/form.js';
import { extendRow, negated, newText, type Row, readColumns, slotOf } from '../codegen/operand.js';
import { Variables } from '../codegen/places.js';
import type { Program } from '../codegen/program.js';
import { type Consume, fuse, type Stream } from '../exchange/stream.js';
import { isInline } from '../plan/build.js';
import type { Column } from '../plan/expr.js';
import { type JoinKey, splitCondition } from '../plan/join-keys.js';
import type { Apply } from '../plan/nodes.js';
import { columnIdsOf, freeColumnsOf } from '../plan/properties.js';
import { isEnabled, isForced } from '../plan/techniques.js';
import { nodesOf } from '../plan/traverse.js';
import type { Demand } from './demand.js';
import { demandOn } from './demand.js';
import type { Execution } from './execution.js';
import { markOver } from './join/partners.js';
import { setAside } from './join/set-aside.js';
import { spreadFor } from './spread.js';

const MOST_ASKED_FOR = 0.5;

export async function openApply(execution: Execution, plan: Apply, demand: Demand): Promise<Stream> {
  const reads = [plan.condition, plan.test];
  const outer = demandOn(plan.left, demand, [...reads, ...freeColumnsOf(plan.right).values()]);
  const keys = demand.inline ? [] : selectiveKeys(execution, plan);
  const outerRows = await execution.input(plan.left, outer, plan);
  const keyLists = keys.map((key) => [key]);
  const { rows, sets } =
    keys.length > 0 ? await setAside(execution, outerRows, outer.columns, keyLists) : { rows: outerRows, sets: [] };
  const own = keys.map((key, at) => ({ columns: [key.left as Column], set: sets[at] }));
  const inner = demandOn(plan.right, { ...demand, filters: demand.inline ? demand.filters : own, inline: true }, reads);
  const right = await execution.input(plan.right, inner, plan);
  const left = await spreadFor(execution, rows, outer, execution.estimator.rows(plan.left), right.weight);
  const joined = {
    ...left,
    maxRows: plan.type === 'inner' && left.maxRows > 0 ? left.maxRows * right.maxRows : left.maxRows,
    operators: [...left.operators, ...right.operators],
    broadcasts: [...left.broadcasts, ...right.broadcasts],
    leases: [...left.leases, ...right.leases],
  };
  return fuse(joined, (program, row, consume) => {
    const each = (take: Consume): void =>
      right.emit(program, row, (pair) => whenTrue(program, plan.condition, pair, () => take(pair)));
    if (plan.type === 'inner') return each(consume);
    if (plan.type === 'single') return consume(onlyRow(program, row, demandOn(plan.right, demand).columns, each));
    const mark = markOver(program, plan.test, each);
    if (plan.mark) return consume(extendRow(row, [plan.mark], [slotOf(mark)]));
    program.when(plan.type === 'semi' ? mark.code : negated(mark.code), () => consume(row));
  });
}

/** The keys by which the outer rows ask for only a small part of something that the subquery hashes. */
function selectiveKeys(execution: Execution, { left, right }: Apply): JoinKey[] {
  const { estimator, options, scheduler } = execution;
  const shareOf = (key: JoinKey): number => estimator.rows(left) * estimator.keySelectivity([key]);
  const keys = nodesOf(right).flatMap((node) => {
    if (node.kind !== 'join' || node.method || !isInline(node)) return [];
    const [best] = splitCondition(node.condition, columnIdsOf(node.right))
      .keys.filter(
        (key) => key.left.kind === 'column' && columnIdsOf(left).has(key.left.id) && estimator.originOf(key.right),
      )
      .sort((a, b) => shareOf(a) - shareOf(b));
    const pays =
      best && shareOf(best) <= MOST_ASKED_FOR && estimator.rows(node.right) >= scheduler.tuning.rowsPerWorker;
    return pays || (best && isForced(options, 'dynamic-filter')) ? [best] : [];
  });
  return isEnabled(execution.options, 'dynamic-filter') ? keys : [];
}

/** The outer row with the subquery's one row, or with NULLs. */
function onlyRow(program: Program, outer: Row, columns: readonly Column[], each: (take: Consume) => void): Row {
  const found = program.variable('false');
  const variables = columns.map(() => new Variables(program));
  let forms: Form[] = [];
  program.lateLine(() => forms.map((form, at) => variables[at].declaration(form)).join(' '));
  each((row) => {
    program.line(`if (${found}) ${program.helper('secondRow')}();`);
    program.line(`${found} = true;`);
    const operands = readColumns(row, columns);
    forms = operands.map(({ form }) => orNull(form));
    for (const [at, operand] of operands.entries()) {
      // A view would move on with the search for a second row.
      const lasting = operand.view ? { ...operand, view: `${newText(program)}.copy(${operand.view})` } : operand;
      program.line(variables[at].assignment(lasting, forms[at]));
    }
  });
  return extendRow(
    outer,
    columns,
    forms.map((form, at) => slotOf(variables[at].operand(form))),
  );
}
