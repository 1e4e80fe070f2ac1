import { canFail, isVolatile } from '../../plan/effects.js';
import type { Expr } from '../../plan/expr.js';
import type { Apply, BlockLabel, Plan } from '../../plan/nodes.js';
import { isEnabled, isForced, type PlanOptions, type Strategy, type Technique } from '../../plan/techniques.js';
import { Estimator } from './estimator.js';
import { Facts } from './facts.js';
import type { StoredColumns } from './stored-columns.js';

/** What became of one subquery. */
export interface BlockNote extends BlockLabel {
  readonly strategy: Strategy | Technique;
}

/** What was done to a plan. Each alternative has its own, so that only the winner's are reported. */
export class Notes {
  readonly rules = new Set<Strategy | Technique>();
  private readonly strategies = new Map<BlockLabel, BlockNote['strategy']>();

  get blocks(): BlockNote[] {
    return [...this.strategies].map(([label, strategy]) => ({
      ...label,
      type: strategy === 'division' ? 'D' : label.type,
      strategy,
    }));
  }

  settle({ label }: Apply, strategy: BlockNote['strategy']): void {
    this.rules.add(strategy);
    if (label) this.strategies.set(label, strategy);
  }

  adopt(other: Notes): void {
    for (const rule of other.rules) this.rules.add(rule);
    for (const [label, strategy] of other.strategies) this.strategies.set(label, strategy);
  }
}

export interface Conditions {
  /** Nothing that can fail is evaluated on rows that evaluation row by row would not reach. Such a plan is slower. */
  readonly conservative?: boolean;
  /** Memory is short, so no strategy is chosen whose tables cannot spill. */
  readonly isSpilling?: boolean;
  /** The work, in rows, that is worth a task of its own. */
  readonly taskRows?: number;
}

/** What the rules know while one query is planned. */
export class Planning {
  readonly estimator: Estimator;
  readonly facts: Facts;
  readonly conservative: boolean;
  private readonly memos = new Map<unknown, WeakMap<Plan, unknown>>();

  constructor(
    stored: StoredColumns,
    readonly options: PlanOptions,
    readonly conditions: Conditions = {},
  ) {
    this.conservative = conditions.conservative ?? false;
    this.estimator = new Estimator(stored);
    this.facts = new Facts(stored);
  }

  allows(technique: Technique): boolean {
    return isEnabled(this.options, technique);
  }

  forces(technique: Technique): boolean {
    return isForced(this.options, technique);
  }

  /** What a pass has made of each node so far. It keeps shared subplans shared, and lets alternatives share work. */
  memoOf<T>(pass: unknown): WeakMap<Plan, T> {
    if (!this.memos.has(pass)) this.memos.set(pass, new WeakMap());
    return this.memos.get(pass) as WeakMap<Plan, T>;
  }
}

/** Whether a term may be tested on rows that it would not have seen. */
export function isMovable(planning: Planning, term: Expr): boolean {
  return !isVolatile(term) && !(planning.conservative && canFail(term));
}
