export { Database, type DatabaseOptions, type FlattenOptions, type TableDescription } from './api/database.js';
export type { Result, ResultColumn, ResultValue } from './api/result.js';
export type { ExplainOptions, Progress, QueryOptions } from './backend/options.js';
export { QueryError } from './data/errors.js';
export type { Arc, Metrics, OperatorMetrics, Span, Traffic, WorkerMetrics } from './data/metrics.js';
export type { RegisterOptions } from './formats/sources.js';
export type { FunctionSignature } from './functions/user/definition.js';
export type { Routing, Strategy, Technique } from './plan/techniques.js';
export type { SparkOptions } from './spark/address.js';
