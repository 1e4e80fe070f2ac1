/** How many rows a plan gives. Inside an Apply that is for each outer row. Nothing but speed depends on it. */

import type { Dictionary } from '../../data/vector.js';
import { isVolatile } from '../../plan/effects.js';
import {
  and,
  type Column,
  type ColumnId,
  columnsIn,
  conjuncts,
  type Expr,
  fingerprint,
  isCall,
  readsOnly,
} from '../../plan/expr.js';
import { type JoinKey, splitCondition } from '../../plan/join-keys.js';
import type { Apply, Expand, Join, Plan, Scan } from '../../plan/nodes.js';
import { columnIdsOf, columnsOf } from '../../plan/properties.js';
import { childrenOf, nodesOf, perNode } from '../../plan/traverse.js';
import { callsUserFunction } from '../../plan/typing/user-functions.js';
import type { ColumnStatistics, StoredColumn, Table } from '../../storage/table.js';
import { codesOf } from '../../storage/table.js';
import { weakenedTo } from './implied-terms.js';
import { equalPairsInSample, fewValuesInSample, hitsInSample, SAMPLE_ROWS } from './sampling.js';
import { type ColumnFacts, selectivityByFormula } from './selectivity.js';
import type { StoredColumns } from './stored-columns.js';
import { isAtHand } from './stored-columns.js';

/** One mention of a table in the query. It keeps its identity while rules rebuild the scan. */
export interface TableUse {
  readonly rows: number;
  /** The share of its sorted key that a joined table refers to, where that is small, as of a calendar's days. */
  referredShare: number;
  /** The rows that pass its filter. */
  passing: number;
}

/** The stored column whose values a column hands on. */
export interface Origin {
  readonly use: TableUse;
  readonly table: Table;
  readonly position: number;
  readonly stored: StoredColumn;
}

const SAMPLED_FROM_ROWS = 10_000;
/** With fewer hits a sample only gives an upper bound. */
const TRUSTED_HITS = 8;
const UNKNOWN_FAN_OUT = 100;
const UNKNOWN_ITERATIONS = 10;
const UNKNOWN_WORK_TABLE = 1000;
const NARROW_SHARE = 0.25;
const LEAST_UNMATCHED = 0.05;

export class Estimator implements ColumnFacts {
  readonly rows: (plan: Plan) => number = perNode((plan) => {
    for (const child of childrenOf(plan)) this.rows(child);
    this.learnSources(plan);
    const rows = Math.min(Math.max(this.estimate(plan), Number.MIN_VALUE), Number.MAX_SAFE_INTEGER);
    if (plan.kind !== 'scan')
      for (const { id } of columnsOf(plan)) if (!this.domains.has(id)) this.domains.set(id, Math.max(1, rows));
    return rows;
  });
  private readonly origins = new Map<ColumnId, Origin>();
  private readonly domains = new Map<ColumnId, number>();
  private readonly sampledDomains = new Map<string, number | undefined>();

  constructor(readonly stored: StoredColumns) {}

  /** Finds the tables of which a joined table refers to only a narrow range. It must come before other estimates. */
  learnForeignKeys(root: Plan): void {
    for (const node of nodesOf(root)) {
      if (node.kind === 'scan') this.rows(node);
      if (node.kind === 'filter' && node.input.kind === 'scan') this.useOf(node.input).passing = this.rows(node);
      for (const term of node.kind === 'join' ? conjuncts(node.condition) : []) {
        const sides = isCall(term, '=') ? term.args.flatMap((arg) => this.originOf(arg) ?? []) : [];
        const span = ({ stored: { statistics } }: Origin): number => statistics.max - statistics.min + 1;
        const [narrow, wide] = sides.sort((a, b) => span(a) - span(b));
        if (!wide?.stored.statistics.sorted || !wide.stored.statistics.unique) continue;
        if (span(narrow) < NARROW_SHARE * span(wide)) wide.use.referredShare = span(narrow) / span(wide);
      }
    }
  }

  originOf(expr: Expr): Origin | undefined {
    return expr.kind === 'column' ? this.origins.get(expr.id) : undefined;
  }

  useOf(scan: Scan): TableUse {
    const known = scan.columns.map((column) => this.originOf(column)).find((origin) => origin);
    return known?.use ?? { rows: scan.table.rowCount, referredShare: 1, passing: scan.table.rowCount };
  }

  dictionaryOf(expr: Expr): Dictionary | undefined {
    const origin = this.originOf(expr);
    return origin && codesOf(origin.stored)?.dictionary;
  }

  statisticsOf(expr: Expr): ColumnStatistics | undefined {
    return this.originOf(expr)?.stored.statistics;
  }

  domainOf(expr: Expr): number | undefined {
    if (expr.kind === 'column') {
      const [domain, origin] = [this.domains.get(expr.id), this.originOf(expr)];
      return domain && origin?.stored.statistics.sorted ? Math.max(1, domain * origin.use.referredShare) : domain;
    }
    if (expr.type.kind === 'boolean') return 2;
    const [, divisor] = expr.kind === 'call' && expr.name === '%' ? expr.args : [];
    if (divisor?.kind === 'literal') return Math.max(1, Math.abs(Number(divisor.value)));
    const columns = [...columnsIn(expr).values()];
    if (isVolatile(expr) || columns.some(({ id }) => !this.domains.has(id))) return undefined;
    const domain = this.jointDomain(columns);
    if (isCall(expr, 'extract_year')) return Math.ceil(domain / 365);
    return Math.min(domain, (columns.length === 1 && this.sampledDomainOf(expr, columns[0])) || Infinity);
  }

  /** A function may leave few of a column's values, as a prefix or a month does. */
  private sampledDomainOf(expr: Expr, column: Column): number | undefined {
    const { use, stored } = this.originOf(column) ?? {};
    if (!use || use.rows < SAMPLED_FROM_ROWS || !stored || !isAtHand(stored) || callsUserFunction(expr))
      return undefined;
    const key = fingerprint(expr);
    if (!this.sampledDomains.has(key)) this.sampledDomains.set(key, fewValuesInSample(expr, stored, use.rows));
    return this.sampledDomains.get(key);
  }

  /** How many combinations the expressions take. Columns of one table take no more than it has rows. */
  jointDomain(exprs: readonly Expr[]): number {
    const byTable = new Map<TableUse | undefined, number>();
    for (const expr of exprs) {
      const use = this.originOf(expr)?.use;
      byTable.set(use, (byTable.get(use) ?? 1) * (this.domainOf(expr) ?? Number.MAX_SAFE_INTEGER));
    }
    return [...byTable].reduce(
      (product, [use, domain]) => product * Math.max(1, Math.min(domain, use?.rows ?? Infinity)),
      1,
    );
  }

  /** How many distinct combinations of the expressions the plan's rows hold. */
  groups(plan: Plan, exprs: readonly Expr[]): number {
    return Math.max(1, Math.min(this.rows(plan), this.jointDomain(exprs)));
  }

  /** How many rows have the keys of a row taken at random. Skewed keys make that far more than a group's mean. */
  rowsBesideEach(plan: Plan, keys: readonly Expr[]): number {
    const rows = this.rows(plan);
    const shares = keys.map((key) => {
      const { use, stored } = this.originOf(key) ?? {};
      return use && stored && use.rows >= SAMPLED_FROM_ROWS && isAtHand(stored)
        ? equalPairsInSample(key, stored, use.rows)
        : 0;
    });
    return Math.max(
      rows / this.groups(plan, keys),
      shares.reduce((all, share) => all * share, rows),
    );
  }

  selectivity(predicate: Expr, input: Plan): number {
    this.rows(input);
    if (input.kind !== 'scan' || input.table.rowCount < SAMPLED_FROM_ROWS || !this.stored.hasValues(input))
      return selectivityByFormula(this, predicate);
    const isLocal = (term: Expr): boolean =>
      readsOnly(term, columnIdsOf(input)) && !isVolatile(term) && !callsUserFunction(term);
    const local = conjuncts(predicate).filter(isLocal);
    const correlated = selectivityByFormula(this, and(conjuncts(predicate).filter((term) => !isLocal(term))));
    if (local.length === 0) return correlated;
    const hits = hitsInSample(this.stored, input, local);
    if (hits >= TRUSTED_HITS) return (correlated * hits) / SAMPLE_ROWS;
    const parts = local.map((term) => this.selectivityOfRare(input, term));
    const independent = Math.min(
      selectivityByFormula(this, and(local)),
      parts.reduce((product, part) => product * part, 1),
    );
    return correlated * Math.min(Math.max(independent, (hits - 2) / SAMPLE_ROWS), (hits + 2) / SAMPLE_ROWS);
  }

  /**
   * One over the number of key values that the two sides draw from. Keys that match NULLs join a result back to the
   * rows that it came from, so they take no more values than `mostRows`, the rows of the larger side.
   */
  keySelectivity(keys: readonly Omit<JoinKey, 'term'>[], mostRows = Infinity): number {
    const domains = keys.map(({ left, right }) => Math.max(this.keyDomainOf(left), this.keyDomainOf(right)));
    const product = domains.reduce((all, domain) => all * domain, 1);
    const tableOf = (side: 'left' | 'right'): TableUse | undefined => {
      const use = this.originOf(keys[0][side])?.use;
      return keys.every((key) => this.originOf(key[side])?.use === use) ? use : undefined;
    };
    // Several keys between two tables are most likely one foreign key, and not independent.
    const [left, right] = keys.length > 1 ? [tableOf('left'), tableOf('right')] : [];
    const values = Math.max(
      1,
      ...domains,
      Math.min(product, left && right ? Math.min(left.rows, right.rows) : Infinity),
    );
    return 1 / (keys.every(({ nullsMatch }) => nullsMatch) ? Math.min(values, Math.max(1, mostRows)) : values);
  }

  /** The share that passes a term of a join, of the rows that have passed what it implies of each table alone. */
  joinSelectivity(term: Expr): number {
    const share = selectivityByFormula(this, term);
    if (!isCall(term, 'or')) return share;
    const uses = new Set([...columnsIn(term).values()].map((column) => this.originOf(column)?.use));
    const implied = [...uses].flatMap((use) => weakenedTo({ has: (id) => this.origins.get(id)?.use === use }, term));
    return Math.min(1, share / Math.max(Number.EPSILON, selectivityByFormula(this, and(implied))));
  }

  /** The rows that a join or an Apply gives for each left row. */
  fanOut(plan: Join | Apply): number {
    const { keys, leftOnly, residual } = splitCondition(plan.condition, columnIdsOf(plan.right));
    const rightRows = this.rows(plan.right);
    const byKeys = this.keySelectivity(keys, Math.max(rightRows, this.rows(plan.left)));
    const byRest = [...leftOnly, ...residual].reduce((share, term) => share * this.joinSelectivity(term), 1);
    const partners = rightRows * byKeys * byRest;
    const matched = Math.min(
      1,
      partners,
      this.groups(
        plan.right,
        keys.map(({ right }) => right),
      ) * byKeys,
    );
    switch (plan.type) {
      case 'inner':
        return partners;
      case 'left':
      case 'full':
        return partners + 1 - matched;
      case 'semi':
        return matched;
      case 'anti':
        return Math.max(LEAST_UNMATCHED, 1 - matched);
      default:
        return 1;
    }
  }

  /** A filter on a table that is only partly referred to is taken to choose rows of that part. */
  private keyDomainOf(key: Expr): number {
    const origin = this.originOf(key);
    const isNarrowed = origin?.stored.statistics.unique && origin.use.referredShare < 1;
    return Math.max(this.domainOf(key) ?? 1, isNarrowed ? origin.use.passing : 1);
  }

  private selectivityOfRare(scan: Scan, term: Expr): number {
    const hits = hitsInSample(this.stored, scan, [term]);
    return hits >= TRUSTED_HITS
      ? hits / SAMPLE_ROWS
      : Math.min(selectivityByFormula(this, term), (hits + 1) / SAMPLE_ROWS);
  }

  private estimate(plan: Plan): number {
    switch (plan.kind) {
      case 'scan':
        return plan.table.rowCount;
      case 'values':
        return plan.rows.length;
      case 'filter':
      case 'fork': {
        const rows = this.rows(plan.input);
        return Math.max(Math.min(1, rows / 2), rows * this.selectivity(plan.predicate, plan.input));
      }
      case 'expand':
        return this.rows(plan.input) * seriesLength(plan);
      case 'join':
      case 'apply': {
        const rows = this.rows(plan.left) * this.fanOut(plan);
        return plan.type === 'full' ? Math.max(rows, this.rows(plan.right)) : rows;
      }
      case 'aggregate':
        return plan.scalar ? 1 : this.groups(plan.input, plan.keys);
      case 'limit':
        return Math.min(
          this.rows(plan.input),
          plan.count.kind === 'literal' ? Number(plan.count.value ?? Infinity) : Infinity,
        );
      case 'union':
        return plan.branches.reduce((sum, branch) => sum + this.rows(branch.plan), 0);
      case 'recursive':
        return this.rows(plan.seed.plan) + UNKNOWN_ITERATIONS * this.rows(plan.step.plan);
      case 'workTable':
        return UNKNOWN_WORK_TABLE;
      case 'diverted':
        return plan.expectedRows;
      default:
        return this.rows(childrenOf(plan)[0]);
    }
  }

  /** Notes where the node's new columns come from. */
  private learnSources(plan: Plan): void {
    const copy = (column: Column, source: Expr): void => {
      const [origin, domain] = [this.originOf(source), this.domainOf(source)];
      if (origin) this.origins.set(column.id, origin);
      if (domain !== undefined) this.domains.set(column.id, domain);
    };
    if (plan.kind === 'project') for (const { column, expr } of plan.definitions) copy(column, expr);
    if (plan.kind === 'shared')
      for (const [at, column] of plan.columns.entries()) copy(column, plan.source.columns[at]);
    if (plan.kind === 'union') {
      for (const [at, { id }] of plan.columns.entries()) {
        if (this.domains.has(id)) continue;
        this.domains.set(id, Math.max(...plan.branches.map(({ columns }) => this.domainOf(columns[at]) ?? 1)));
      }
    }
    if (plan.kind !== 'scan') return;
    const use = this.useOf(plan);
    for (const [at, column] of plan.columns.entries()) {
      this.origins.set(column.id, {
        use,
        table: plan.table,
        position: plan.positions[at],
        stored: this.stored.of(plan, column),
      });
      this.domains.set(column.id, Math.max(1, this.stored.of(plan, column).statistics.distinct));
    }
  }
}

function seriesLength({ call: { name, args } }: Expand): number {
  const [from, to, step = 1] = args.map((arg) => (arg.kind === 'literal' ? Number(arg.value) : Number.NaN));
  const length = (to - from) / step + 1;
  return name === 'generate_series' && length >= 1 && length < Infinity ? length : UNKNOWN_FAN_OUT;
}
