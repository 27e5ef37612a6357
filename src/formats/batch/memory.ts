/**
 * A thread has one batch, whose memory never moves. That lets WebAssembly write it, and V8 reads a constant array
 * nearly twice as fast as one in an object's field.
 */
import { canUseWasm, startWasm } from '../../base/wasm.js';
import { MEMORY_BYTES, WINDOW, WINDOW_BYTES } from './layout.js';

/** wasm/ explains them. Their arguments are bytes of the memory. */
export interface PlainDecoder {
  skipMessages(first: number, limit: number): number;
  addMessages(first: number, limit: number): number;
  writeEntry(start: number, end: number, asWidth: number, family: number): number;
}

const { memory, functions } = canUseWasm()
  ? startWasm<PlainDecoder>('formats/batch/index.wasm', MEMORY_BYTES)
  : { memory: new ArrayBuffer(MEMORY_BYTES), functions: undefined };

export const batch = new Int32Array(memory);
export const windowBytes = new Uint8Array(memory, WINDOW, WINDOW_BYTES);
/** Without it, all records take the way of those that are not plain. */
export const plainDecoder = functions;
