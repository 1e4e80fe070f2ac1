export { Database, type DatabaseOptions, type FlattenOptions, type TableDescription } from './database.js';
export { QueryError } from './errors.js';
export type { RegisterOptions } from './formats/sources.js';
export type { Arc, Metrics, OperatorMetrics, Span, Traffic, WorkerMetrics } from './metrics.js';
export type { ExplainOptions, Progress, QueryOptions } from './options.js';
export type { Routing, Strategy, Technique } from './plan/techniques.js';
export type { Result, ResultColumn, ResultValue } from './result.js';
export type { SparkOptions } from './spark/address.js';
export type { FunctionSignature } from './user-functions/definition.js';
