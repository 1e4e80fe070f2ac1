/** Expressions as SQL. The language's own forms are written here, and functions by the dialect's rules. */
import { type Exact, typeName } from '../../data/types.js';
import { type Call, type ColumnId, type Expr, isCall } from '../../plan/expr.js';
import type { SortKey } from '../../plan/nodes.js';
import { plainName } from '../../plan/typing/user-functions.js';
import type { Dialect } from './dialect.js';
import { literalSql, untypedSql } from './literals.js';
import { choose, comparison, connect, invoke, list, Precedence, refuse, Sql } from './sql.js';

const ORDER_COMPARISONS = new Set(['<', '<=', '>', '>=']);
const OPERATORS = new Set(['+', '-', '*', '/', '%']);

export function describeCall(name: string, args: readonly Expr[]): string {
  return `${plainName(name)}(${args.map(({ type }) => typeName(type)).join(', ')})`;
}

export class ExpressionWriter {
  constructor(
    readonly dialect: Dialect,
    private readonly columns: ReadonlyMap<ColumnId, Sql>,
  ) {}

  write(expr: Expr): Sql {
    if (expr.kind === 'literal') return literalSql(this.dialect, expr);
    if (expr.kind === 'call') return this.call(expr);
    const sql = this.columns.get(expr.id);
    if (!sql) throw new Error(`the column ${expr.name} is out of reach`);
    return sql;
  }

  /** Where the place decides a literal's type. */
  untyped(expr: Expr): Sql {
    return expr.kind === 'literal' ? untypedSql(this.dialect, expr) : this.write(expr);
  }

  sortKey({ expr, descending, nullsFirst }: SortKey): string {
    return `${this.ordered(expr).text}${descending ? ' DESC' : ''} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;
  }

  ordered(expr: Expr, sql = this.write(expr)): Sql {
    return expr.type.kind === 'text' ? this.dialect.inByteOrder(sql) : sql;
  }

  /** Values of one type, which a single one of them is enough to show. */
  private alike(exprs: readonly Expr[]): Sql[] {
    const typed = exprs.find(({ kind }) => kind !== 'literal');
    const isNull = (expr: Expr): boolean => expr.kind === 'literal' && expr.value === null;
    return exprs.map((expr) => (typed && !isNull(expr) ? this.untyped(expr) : this.write(expr)));
  }

  private call(expr: Call): Sql {
    const { name, args } = expr;
    const all = (): Sql[] => args.map((arg) => this.write(arg));
    switch (name) {
      case 'and':
      case 'or':
        return connect(name, all());
      case 'not':
        return this.negation(args[0]);
      case 'is_null':
        return comparison(this.write(args[0]), 'IS', 'NULL');
      case 'in':
        return this.membership(args, 'IN');
      case 'coalesce':
        return invoke(name, ...this.alike(args));
      case 'case':
        return this.choice(args);
      case '=':
      case '<>':
      case '<':
      case '<=':
      case '>':
      case '>=': {
        const [left, right] = this.alike(args);
        if (!ORDER_COMPARISONS.has(name)) return comparison(left, name, right);
        // A literal has no collation of its own to overrule.
        const other = args[1].kind === 'literal' ? right : this.ordered(args[1], right);
        return comparison(this.ordered(args[0], left), name, other);
      }
      default: {
        const { functions } = this.dialect;
        const sql =
          Object.hasOwn(functions, name) && functions[name](OPERATORS.has(name) ? this.operands(expr) : all(), expr);
        if (sql) return sql;
        if (name === 'cast') refuse(`the cast from ${typeName(args[0].type)} to ${typeName(expr.type)}`);
        return refuse(`this use of ${describeCall(name, args)}`);
      }
    }
  }

  private operands({ args, type }: Call): Sql[] {
    if (args[0].type.kind === args[1].type.kind) return this.alike(args);
    const { timeOffset } = this.dialect;
    return args.map((arg) => {
      const isOffset = type.kind === 'timestamp' && arg.type.kind === 'interval';
      const isConstant = arg.kind === 'literal' && arg.value !== null;
      return timeOffset && isOffset && isConstant ? timeOffset(arg.value as Exact) : this.write(arg);
    });
  }

  private negation(operand: Expr): Sql {
    if (isCall(operand, 'is_null')) return comparison(this.write(operand.args[0]), 'IS NOT', 'NULL');
    if (isCall(operand, 'in')) return this.membership(operand.args, 'NOT IN');
    return new Sql(`NOT ${this.write(operand)}`, Precedence.not);
  }

  private membership(args: readonly Expr[], operator: string): Sql {
    const [value, ...members] = this.alike(args);
    return comparison(value, operator, `(${list(members)})`);
  }

  private choice(args: readonly Expr[]): Sql {
    const isResult = (at: number): boolean => at % 2 === 1 || at === args.length - 1;
    const results = this.alike(args.filter((_, at) => isResult(at)));
    if (args.length === 1) return results[0];
    return choose(...args.map((arg, at) => (isResult(at) ? results[Math.floor(at / 2)] : this.write(arg))));
  }
}
