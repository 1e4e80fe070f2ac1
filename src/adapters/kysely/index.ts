/** The entry `nestfold/kysely`. */
export { NestfoldDialect, type NestfoldDialectConfig } from './dialect.js';
