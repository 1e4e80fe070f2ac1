/** The loop of each type of join, over whatever finds a left row's partners. */
import { compile, truthValue, whenTrue } from '../../codegen/expression.js';
import { allOf, extendRow, negated, type Operand, padded, type Row, type Slot, slotOf } from '../../codegen/operand.js';
import type { Program } from '../../codegen/program.js';
import type { Consume, Stream } from '../../exchange/stream.js';
import { and, type Column, type Expr, isTrue } from '../../plan/expr.js';
import type { Join } from '../../plan/nodes.js';

/** A join's right side, ready to be searched. */
export interface Partners {
  readonly columns: readonly Column[];
  /** What is still to be tested of a candidate. */
  readonly condition: Expr;
  /** A proved bound on the candidates for one left row, and their expected number. */
  readonly most: number;
  readonly expected: number;
  /** What the pipeline that searches must be sent, and what must stay in memory until it has run. */
  readonly broadcasts?: Stream['broadcasts'];
  readonly leases?: Stream['leases'];
  cursor(program: Program): Cursor;
}

/** Walks the candidates, by row numbers in the variable `at`. It holds -1 when there are no more. */
export interface Cursor {
  start(row: Row, at: string): void;
  advance(at: string): void;
  slotsAt(index: string): Slot[];
  /** Called with each candidate. */
  visit?(row: Row): void;
}

/** With this many candidates for each row, a morsel may run long, so the loop looks out for cancellation itself. */
const LONG_CHAIN = 64;

export function emitJoin(
  program: Program,
  plan: Join,
  partners: Partners,
  leftOnly: readonly Expr[],
  row: Row,
  consume: Consume,
): void {
  const search = new Search(program, partners, row, and(leftOnly));
  const { at } = search;
  switch (plan.type) {
    case 'inner':
      return search.each(consume);
    case 'semi':
    case 'anti':
      search.skipToPartner();
      return program.when(`${at} ${plan.type === 'semi' ? '>=' : '<'} 0`, () => consume(row));
    case 'mark':
      return consume(extendRow(row, [plan.mark as Column], [slotOf(search.mark(plan.test))]));
    case 'single':
      return consume(search.onlyPartner());
    case 'left':
      return partners.most <= 1 ? consume(search.onlyPartner()) : search.eachOrPadding(consume);
    case 'full':
      throw new Error('a full join was not rewritten');
  }
}

/** The three-valued OR of `test` over the rows that `each` gives, up to the first that makes it TRUE. */
export function markOver(program: Program, test: Expr | undefined, each: (consume: Consume) => void): Operand {
  const found = program.variable('false');
  const unknown = program.variable('false');
  let nullable = false;
  program.labelled((decided) =>
    each((row) => {
      const { code, isNull } = test ? compile(program, test, row) : truthValue('true');
      program.line(`if (${allOf([negated(isNull), code])}) { ${found} = true; ${unknown} = false; break ${decided}; }`);
      nullable = isNull !== 'false';
      if (nullable) program.line(`if (${isNull}) ${unknown} = true;`);
    }),
  );
  return truthValue(found, nullable ? unknown : 'false');
}

class Search {
  readonly at: string;
  private readonly cursor: Cursor;

  constructor(
    private readonly program: Program,
    private readonly partners: Partners,
    private readonly left: Row,
    precondition: Expr,
  ) {
    this.cursor = partners.cursor(program);
    this.at = program.variable('-1');
    if (partners.expected >= LONG_CHAIN) program.line('task.checkCancelled();');
    whenTrue(program, precondition, left, () => this.cursor.start(left, this.at));
  }

  each(consume: Consume): void {
    const { program, partners, cursor, at } = this;
    program.block(`${partners.most <= 1 ? 'if' : 'while'} (${at} >= 0)`, () => {
      const row = extendRow(this.left, partners.columns, cursor.slotsAt(at));
      cursor.visit?.(row);
      whenTrue(program, partners.condition, row, () => consume(row));
      this.advance();
    });
  }

  /** Moves on to the first candidate that is a partner. */
  skipToPartner(): void {
    if (isTrue(this.partners.condition) && !this.cursor.visit) return;
    this.program.labelled((found) => this.each(() => this.program.line(`break ${found};`)));
  }

  mark(test: Expr | undefined): Operand {
    if (test) return markOver(this.program, test, (consume) => this.each(consume));
    this.skipToPartner();
    return truthValue(this.program.let(`${this.at} >= 0`));
  }

  onlyPartner(): Row {
    const { program, at } = this;
    this.skipToPartner();
    const row = this.partnerOrPadding();
    if (this.partners.most <= 1) return row;
    program.when(`${at} >= 0`, () => {
      this.advance();
      this.skipToPartner();
      program.line(`if (${at} >= 0) ${program.helper('secondRow')}();`);
    });
    return row;
  }

  eachOrPadding(consume: Consume): void {
    const { program, at } = this;
    const matched = program.variable('false');
    program.block('for (;;)', () => {
      this.skipToPartner();
      program.line(`if (${at} < 0 && ${matched}) break;`);
      consume(this.partnerOrPadding());
      program.line(`if (${at} < 0) break;`);
      program.line(`${matched} = true;`);
      this.advance();
    });
  }

  private advance(): void {
    if (this.partners.most <= 1) this.program.line(`${this.at} = -1;`);
    else this.cursor.advance(this.at);
  }

  private partnerOrPadding(): Row {
    const { program, at } = this;
    const isPadding = program.let(`${at} < 0`);
    const slots = this.cursor.slotsAt(program.let(`${isPadding} ? 0 : ${at}`));
    return extendRow(
      this.left,
      this.partners.columns,
      slots.map((slot) => padded(program, slot, isPadding)),
    );
  }
}
