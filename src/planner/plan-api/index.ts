/** The entry `nestfold/plan`. */
export { type PlanBuilder, recursive, scan, shared, values } from './builder.js';
export { and, asc, call, cast, col, desc, literal, not, op, or, param } from './expressions.js';
export type { Expression, LogicalPlan, PlanNode } from './format.js';
