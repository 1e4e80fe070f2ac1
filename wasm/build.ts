/**
 * `npx tsx wasm/build.ts` compiles the AssemblyScript here into modules of `src`. They are committed, so that building
 * the package needs only `tsc`; a test checks that they are current.
 */
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';

/** Each source, with the module that it becomes. */
export const TARGETS = {
  'filter.as.ts': '../src/runtime/kernels/filter-code.ts',
  'keys.as.ts': '../src/runtime/keys/keys-code.ts',
  'parquet.as.ts': '../src/formats/parquet/wasm-code.ts',
  'search.as.ts': '../src/runtime/kernels/search-code.ts',
};

const FLAGS = ['-O3', '--runtime', 'stub', '--enable', 'simd', '--importMemory', '--outFile', 'out.wasm'];

/** Key tables grow, which only a shared memory does without detaching its buffer. */
const SHARED = ['--enable', 'threads', '--sharedMemory', '--maximumMemory', '65536'];

export async function compileToModule(source: string): Promise<string> {
  let code = '';
  const flags = source === 'keys.as.ts' ? [...FLAGS, ...SHARED] : FLAGS;
  const { error, stderr } = await asc.main([source, '--baseDir', pathOf('.'), ...flags], {
    writeFile: (_name, contents) => {
      code = Buffer.from(contents).toString('base64');
    },
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr}`);
  const lines = code.match(/.{1,112}/g)?.join('\n');
  return `// Generated from wasm/${source} by wasm/build.ts.\nexport const WASM_BASE64: string = \`\n${lines}\`;\n`;
}

export function pathOf(relative: string): string {
  return fileURLToPath(new URL(relative, import.meta.url));
}

if (process.argv[1] === pathOf('build.ts')) {
  for (const [source, target] of Object.entries(TARGETS)) writeFileSync(pathOf(target), await compileToModule(source));
}
