import {
  type DatabaseIntrospector,
  type Dialect,
  type DialectAdapter,
  type Driver,
  PostgresAdapter,
  PostgresQueryCompiler,
  type QueryCompiler,
} from 'kysely';
import type { Database } from '../../api/database.js';
import type { QueryOptions } from '../../backend/options.js';
import { NestfoldDriver } from './driver.js';

export interface NestfoldDialectConfig {
  /** It stays the caller's to close. */
  readonly database: Database;
  /** For every query. */
  readonly options?: QueryOptions;
}

class Adapter extends PostgresAdapter {
  override get supportsTransactionalDdl(): boolean {
    return false;
  }

  override get supportsReturning(): boolean {
    return false;
  }

  /** Kysely's PostgreSQL adapter takes an advisory lock, but these tables belong to one process. */
  override async acquireMigrationLock(): Promise<void> {}
}

/** Kysely writes PostgreSQL's SQL, which a `Database` then runs. */
export class NestfoldDialect implements Dialect {
  readonly #config: NestfoldDialectConfig;

  constructor(config: NestfoldDialectConfig) {
    this.#config = config;
  }

  createAdapter(): DialectAdapter {
    return new Adapter();
  }

  createDriver(): Driver {
    return new NestfoldDriver(this.#config.database, this.#config.options);
  }

  createQueryCompiler(): QueryCompiler {
    return new PostgresQueryCompiler();
  }

  createIntrospector(): DatabaseIntrospector {
    const getTables = async () =>
      (await this.#config.database.tables()).map(({ name, isView, columns }) => ({
        name,
        schema: 'public',
        isView,
        isForeign: false,
        columns: columns.map((column) => ({
          name: column.name,
          dataType: column.type,
          isNullable: true,
          isAutoIncrementing: false,
          hasDefaultValue: false,
        })),
      }));
    // Kysely 0.28 demands `getMetadata`. Held in a variable, it is no excess property for a release that does not.
    const introspector = {
      getSchemas: async () => [{ name: 'public' }],
      getTables,
      getMetadata: async () => ({ tables: await getTables() }),
    };
    return introspector;
  }
}
