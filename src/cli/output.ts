import { extname } from 'node:path';

const LINES_AT_ONCE = 1000;

/** Writes to standard output, or to a file that appears whole or not at all. */
export async function writeLines(lines: readonly string[], path?: string): Promise<void> {
  function* chunks(): Iterable<string> {
    for (let at = 0; at < lines.length; at += LINES_AT_ONCE)
      yield `${lines.slice(at, at + LINES_AT_ONCE).join('\n')}\n`;
  }
  if (path === undefined) {
    for (const chunk of chunks()) await new Promise((written) => process.stdout.write(chunk, written));
    return;
  }
  const { writeWholeFile } = await import('../formats/writing/whole-file.js');
  await writeWholeFile(path, chunks());
}

/** The one of `formats` that is the extension of `path`, `.gz` aside, or else the first. */
export function formatFor<F extends string>(path: string | undefined, formats: readonly F[]): F {
  const extension = extname(path?.toLowerCase().replace(/\.gz$/, '') ?? '');
  return formats.find((format) => extension === `.${format}`) ?? formats[0];
}
