/** Finds partners in a stored table itself: by a search of a sorted key, or else by reading all of it. */

import { compile } from '../../codegen/expression.js';
import { within } from '../../codegen/form.js';
import { markLasting } from '../../codegen/lasting-arrays.js';
import { allOf, nearestDouble, negated } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import { and, type Column, type Expr, TRUE } from '../../plan/expr.js';
import { asFilteredScan, type JoinKey } from '../../plan/join-keys.js';
import type { Join, Scan } from '../../plan/nodes.js';
import type { StoredColumn } from '../../storage/table.js';
import type { Execution } from '../execution.js';
import { storedSlot } from '../scan/stored-row.js';
import type { Cursor, Partners } from './partners.js';

type Walk = Pick<Cursor, 'start' | 'advance'>;

export function lookupPartners(
  execution: Execution,
  plan: Join,
  keys: readonly JoinKey[],
  residual: readonly Expr[],
  wanted: readonly Column[],
): Partners {
  const { stored } = execution.estimator;
  const { scan, filter } = asFilteredScan(plan.right) as NonNullable<ReturnType<typeof asFilteredScan>>;
  const rows = scan.table.rowCount;
  const key = stored.searchableKey(scan, keys);
  const column = key && stored.of(scan, key.right as Column);
  const otherKeys = keys.filter((other) => other !== key).map(({ term }) => term);
  execution.recorder.markStarted(scan);
  return {
    columns: scan.columns,
    condition: and([...otherKeys, filter?.predicate ?? TRUE, ...residual]),
    most: column?.statistics.unique ? 1 : rows,
    expected: rows / (column?.statistics.distinct ?? 1),
    cursor: (program) => ({
      ...(key && column ? search(program, key.left, column, rows) : readAll(program, scan)),
      slotsAt: (index) => scan.columns.map((own) => storedSlot(program, stored.of(scan, own), own.type, index)),
      visit: (row) => execution.count(program, row, scan, wanted, plan),
    }),
  };
}

function readAll(program: Program, { table }: Scan): Walk {
  return {
    start: (_, at) => program.line(`${at} = 0;`),
    advance: (at) => program.line(`if (++${at} === ${program.bind(table.rowCount)}) ${at} = -1;`),
  };
}

function search(program: Program, probe: Expr, column: StoredColumn, rowCount: number): Walk {
  const { min, max, unique } = column.statistics;
  markLasting(column);
  const [values, rows] = [program.bind(column.values), program.bind(rowCount)];
  const isConsecutive = unique && max - min + 1 === rowCount;
  return {
    start(row, at) {
      const key = compile(program, probe, row);
      const { isNull, form } = key;
      const code = program.let(nearestDouble(program, key));
      const isInside = form.kind === 'integer' && within(form, { min, max });
      const inRange = isInside ? 'true' : `(${code} >= ${program.bind(min)} && ${code} <= ${program.bind(max)})`;
      program.when(allOf([negated(isNull), inRange]), () => {
        if (isConsecutive) return program.line(`${at} = (${code} - ${program.bind(min)}) | 0;`);
        // Keys often come in order, so the search starts where the last one ended.
        const { local: last } = program.lasting('0');
        const density = program.bind(rowCount / (max - min + 1));
        program.line(`${last} = ${program.helper('seek')}(${values}, ${rows}, ${code}, ${last}, ${density});`);
        program.line(`if (${values}[${last}] === ${code}) ${at} = ${last};`);
      });
    },
    advance: (at) => program.line(`if (++${at} === ${rows} || ${values}[${at}] !== ${values}[${at} - 1]) ${at} = -1;`),
  };
}
