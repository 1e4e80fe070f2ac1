import type { Row } from '../codegen/operand.js';
import type { Program } from '../codegen/program.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { openAggregate } from '../operators/aggregate/aggregate.js';
import { openApply } from '../operators/apply.js';
import type { Demand } from '../operators/demand.js';
import type { Execution, Scheduler } from '../operators/execution.js';
import { RunState } from '../operators/execution.js';
import { openDiverted, openFork } from '../operators/fork.js';
import { openJoin } from '../operators/join/join.js';
import { openLimit } from '../operators/limit.js';
import { openRecursive, openWorkTable } from '../operators/recursive.js';
import { openExpand, openFilter, openProject } from '../operators/row-steps.js';
import { openTable } from '../operators/scan/sliced-scan.js';
import { openSeries } from '../operators/series.js';
import { openShared } from '../operators/shared.js';
import { openSort } from '../operators/sort.js';
import { tabulateEntries } from '../operators/tabulate-entries.js';
import { openUnion } from '../operators/union.js';
import { openValues } from '../operators/values.js';
import { openWindow } from '../operators/window.js';
import type { Column } from '../plan/expr.js';
import type { Plan } from '../plan/nodes.js';
import type { PlanOptions } from '../plan/techniques.js';
import type { Estimator } from '../planner/optimizer/estimator.js';
import type { ColumnLoader } from './column-loader.js';
import { countRow } from './count-rows.js';
import type { Recorder } from './recorder.js';

/**
 * One run of a plan. Opening an operator runs the stages that it depends on and gives back the pipeline that is still
 * to run. So each stage is compiled when the true sizes, ranges and NULLs of its inputs are known.
 */
export class PlanExecution implements Execution {
  readonly state = new RunState();

  constructor(
    readonly root: Plan,
    readonly scheduler: Scheduler,
    readonly recorder: Recorder,
    readonly loader: ColumnLoader,
    readonly estimator: Estimator,
    readonly options: PlanOptions,
  ) {}

  async input(plan: Plan, demand: Demand, consumer?: Plan): Promise<Stream> {
    return this.metered(await this.open(plan, demand), plan, demand.columns, consumer);
  }

  metered(stream: Stream, plan: Plan, columns: readonly Column[], consumer?: Plan): Stream {
    return fuse(stream, (program, row, consume) => {
      this.count(program, row, plan, columns, consumer);
      consume(row);
    });
  }

  count(program: Program, row: Row, plan: Plan, columns: readonly Column[], consumer?: Plan): void {
    const { recorder } = this;
    const { pageRows } = this.scheduler.tuning;
    countRow(program, row, {
      origin: recorder.originOf(plan),
      arc: consumer && recorder.arc(plan, consumer),
      columns,
      pageRows,
    });
  }

  async open(plan: Plan, demand: Demand): Promise<Stream> {
    await tabulateEntries(this, plan, demand);
    return this.named(await this.openOperator(plan, demand), plan);
  }

  named(stream: Stream, plan: Plan): Stream {
    const operator = this.recorder.operatorOf(plan);
    this.recorder.markStarted(plan);
    return operator ? { ...stream, operators: [...stream.operators, operator.id] } : stream;
  }

  private openOperator(plan: Plan, demand: Demand): Promise<Stream> | Stream {
    switch (plan.kind) {
      case 'scan':
        return openTable(this, plan, demand);
      case 'values':
        return openValues(plan, demand);
      case 'filter':
        return openFilter(this, plan, demand);
      case 'project':
        return openProject(this, plan, demand);
      case 'expand':
        return openSeries(plan) ?? openExpand(this, plan, demand);
      case 'join':
        return openJoin(this, plan, demand);
      case 'apply':
        return openApply(this, plan, demand);
      case 'aggregate':
        return openAggregate(this, plan, demand);
      case 'window':
        return openWindow(this, plan, demand);
      case 'sort':
        return openSort(this, plan, demand);
      case 'limit':
        return openLimit(this, plan, demand);
      case 'union':
        return openUnion(this, plan, demand);
      case 'shared':
        return openShared(this, plan, demand);
      case 'recursive':
        return openRecursive(this, plan);
      case 'workTable':
        return openWorkTable(this, plan);
      case 'fork':
        return openFork(this, plan, demand);
      case 'diverted':
        return openDiverted(this, plan);
    }
  }
}
