import type { SqlFlags } from '../flags.js';
import { formatFor, writeLines } from '../output.js';
import { withProgress } from '../progress.js';
import { serve } from '../request.js';

const FORMATS = ['text', 'json', 'html'] as const;

export interface ExplainFlags extends SqlFlags {
  readonly analyze?: boolean;
  readonly format?: (typeof FORMATS)[number];
}

export function explain(args: readonly string[], flags: ExplainFlags): Promise<void> {
  const { analyze, output, format = formatFor(output, FORMATS) } = flags;
  return serve(args, flags, async ({ sql, params, options, open }) => {
    const db = await open();
    const text = await withProgress('Running', (onProgress) =>
      db.explain(sql, params, { ...options, analyze, format, onProgress }),
    );
    await writeLines([text.trimEnd()], output);
  });
}
