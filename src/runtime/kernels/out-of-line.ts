/**
 * Keeps V8 from inlining a function into a pipeline's loop. Each query optimizes its loops anew and runs slowly until
 * that is done: it takes 1.5 ms without a kernel's driver inlined, and 9 ms with it. V8 does not see through a proxy.
 */
export function outOfLine<F extends (...args: never[]) => unknown>(run: F): F {
  return new Proxy(run, {});
}
