import { compile } from '../codegen/expression.js';
import type { Form } from '../codegen/form.js';
import { heapOfForm } from '../codegen/form.js';
import { extendRow, slotAt, slotOf } from '../codegen/operand.js';
import type { Arrangement } from '../exchange/arrange.js';
import { fuse, type Stream } from '../exchange/stream.js';
import { type Column, distinctExprs, type Expr, fingerprint, newColumn } from '../plan/expr.js';

/** The expressions that a sort or a window reads, as the first columns of the pages that it gets. */
export class ComputedInputs {
  private readonly exprs: readonly Expr[];
  private readonly positions: ReadonlyMap<string, number>;
  /** A column for each expression, then the other columns that the consumer wants. */
  readonly columns: readonly Column[];

  constructor(exprs: readonly Expr[], passed: readonly Column[]) {
    this.exprs = distinctExprs(exprs);
    this.positions = new Map(this.exprs.map((expr, position) => [fingerprint(expr), position]));
    const own = this.exprs.map((expr) => (expr.kind === 'column' ? expr : newColumn('key', expr.type)));
    this.columns = distinctExprs([...own, ...passed]);
  }

  positionOf(expr: Expr): number {
    return this.positions.get(fingerprint(expr)) as number;
  }

  columnOf(expr: Expr): Column {
    return this.columns[this.positionOf(expr)];
  }

  addTo(stream: Stream): Stream {
    const columns = this.columns.slice(0, this.exprs.length);
    return fuse(stream, (program, row, consume) =>
      consume(
        extendRow(
          row,
          columns,
          this.exprs.map((expr) => (expr.kind === 'column' ? slotAt(row, expr) : slotOf(compile(program, expr, row)))),
        ),
      ),
    );
  }

  describe(forms: readonly Form[]): Arrangement['inputs'] {
    return this.exprs.map(({ type }, position) => {
      return { type, heap: heapOfForm(forms[position]) };
    });
  }
}
