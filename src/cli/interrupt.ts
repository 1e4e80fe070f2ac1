import { constants } from 'node:os';

/** How long cancelled work has to stop by itself. */
const GRACE_MS = 150;

/**
 * A signal that Ctrl-C or a kill aborts. The process then ends by `exit`, whether or not the work heeds the signal,
 * so that the handlers which remove temporary files run.
 */
export function abortOnInterrupt(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(name, () => {
      const status = 128 + constants.signals[name];
      process.once('exit', () => {
        process.exitCode = status;
      });
      controller.abort();
      setTimeout(() => process.exit(status), GRACE_MS).unref();
    });
  }
  return controller.signal;
}
