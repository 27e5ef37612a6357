// Compiles the AssemblyScript in src/ to WebAssembly in dist/.
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import asc from 'assemblyscript/asc';

const FOLDERS = ['formats/batch', 'sources/bzip2'];
// `--debug` only keeps the functions' names, for profiles.
const FLAGS = '-O3 --debug --noAssert --enable simd --runtime stub --use abort= --importMemory --noExportMemory'.split(
  ' ',
);

/** Imports end in `.js`, as in all our source. The compiler does not know that, and adds `.ts` to them. */
function readFile(name, folder) {
  const path = resolve(folder, name.replace(/\.js\.ts$/, '.ts'));
  return existsSync(path) ? readFileSync(path, 'utf8') : null;
}

for (const folder of FOLDERS) {
  const args = [`src/${folder}/wasm/index.ts`, '--outFile', `dist/${folder}/index.wasm`, ...FLAGS];
  const { error } = await asc.main(args, { readFile, stderr: process.stderr });
  if (error) throw error;
}
