import type { Backend, Run } from '../backend/backend.js';
import type { QueryOptions, Settings } from '../backend/options.js';
import type { RegisterOptions } from '../formats/options.js';
import type { Registered } from '../formats/sources.js';
import { Sources } from '../formats/sources.js';
import type { TableSource } from '../storage/table.js';
import { QueryRun } from './query-run.js';
import { Resources } from './resources.js';

/** Runs queries on the worker threads of this process. */
export class LocalBackend implements Backend {
  private readonly sources: Sources;
  private readonly resources: Resources;

  constructor(settings: Settings) {
    this.sources = new Sources({ threads: settings.workers });
    this.resources = new Resources(settings, this.sources);
  }

  open(source: Registered, options: RegisterOptions): Promise<TableSource> {
    return this.sources.open(source, options);
  }

  requireUserFunctions(): void {}

  begin(options: QueryOptions, signal: AbortSignal): Run {
    return new QueryRun(this.resources, options, signal);
  }

  async close(): Promise<void> {
    await Promise.all([this.resources.workers.close(), this.sources.close()]);
  }
}
