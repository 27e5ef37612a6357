import { existsSync, readFileSync } from 'node:fs';

/** TypeScript declares this only together with all of a browser. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

const PAGE_BYTES = 1 << 16;
const LIMITS = '/proc/self/limits';

/**
 * Node.js may be run without WebAssembly. And each of its memories reserves 10 GB of addresses, which costs nothing
 * unless `ulimit -v` counts them.
 */
export function canUseWasm(): boolean {
  if (typeof WebAssembly === 'undefined') return false;
  return !existsSync(LIMITS) || !/^Max address space +\d/m.test(readFileSync(LIMITS, 'latin1'));
}

/** Starts a WebAssembly module of dist/, with a memory that never grows. Pages cost nothing until they are used. */
export function startWasm<Functions>(file: string, bytes: number): { memory: ArrayBuffer; functions: Functions } {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  // This path leads to the built module from src/ as well, which is where the tests run us from.
  const module = new WebAssembly.Module(readFileSync(new URL(`../../dist/${file}`, import.meta.url)));
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  return { memory: memory.buffer, functions: exports as Functions };
}
