import { readFileSync } from 'node:fs';

/** TypeScript declares this only together with all of a browser. */
declare const WebAssembly: {
  Memory: new (pages: { initial: number; maximum: number }) => { buffer: ArrayBuffer };
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: unknown };
};

const PAGE_BYTES = 1 << 16;

/**
 * Starts a WebAssembly module of dist/, with a memory that never grows. Where that is not possible, the memory comes
 * without functions: Node.js may run without WebAssembly, and `ulimit -v` may refuse the 10 GB of addresses that it reserves.
 */
export function startWasm<Functions>(file: string, bytes: number): { memory: ArrayBuffer; functions?: Functions } {
  const pages = Math.ceil(bytes / PAGE_BYTES);
  let memory: { buffer: ArrayBuffer };
  try {
    memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return { memory: new ArrayBuffer(bytes) };
  }
  // This path leads to the built module from src/ as well, which is where the tests run us from.
  const module = new WebAssembly.Module(readFileSync(new URL(`../../dist/${file}`, import.meta.url)));
  return {
    memory: memory.buffer,
    functions: new WebAssembly.Instance(module, { env: { memory } }).exports as Functions,
  };
}
