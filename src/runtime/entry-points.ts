/** The file that a kind of thread starts from. The path holds from `src`, `dist` and the bundle alike. */
export function entryPointOf(thread: 'worker' | 'loader'): string {
  return new URL(`../../dist/bundle/${thread}.js`, import.meta.url).href;
}
