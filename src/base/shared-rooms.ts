/**
 * Shared memory for handing results to another thread. A message would be copied twice into fresh memory, which is
 * dear to touch and makes V8 collect garbage often. Here a few rooms are used again and again.
 */

/** Before a room's bytes comes a word that is 1 while it is in use, and padding. */
const HEAD_BYTES = 64;
const inUse = (memory: ArrayBufferLike): Int32Array => new Int32Array(memory, 0, 1);

export class SharedRooms {
  private readonly flags: Int32Array[] = [];

  constructor(
    readonly bytes: number,
    /** A room that nobody releases is lost, so there is a limit. */
    private readonly most: number,
  ) {}

  /** Undefined if all are in use. */
  take(): Uint8Array | undefined {
    const { flags } = this;
    let flag = flags.find((each) => Atomics.load(each, 0) === 0);
    if (flag === undefined) {
      if (flags.length === this.most) return undefined;
      flag = inUse(new SharedArrayBuffer(HEAD_BYTES + this.bytes));
      flags.push(flag);
    }
    Atomics.store(flag, 0, 1);
    return new Uint8Array(flag.buffer, HEAD_BYTES, this.bytes);
  }
}

/** A room of any size, for one use. It costs memory only as it is written. */
export const singleRoom = (bytes: number): Uint8Array =>
  new Uint8Array(new SharedArrayBuffer(HEAD_BYTES + bytes), HEAD_BYTES);

/** Frees the room that a view lies in, if it lies in one. Any thread may do that. */
export function releaseRoom({ buffer }: ArrayBufferView): void {
  if (buffer instanceof SharedArrayBuffer) Atomics.store(inUse(buffer), 0, 0);
}

/** Copies bytes to the start of `to`, and returns the copy. `set` and `copy` take shared memory a word at a time, and `fill` does not. */
export const copyBytes = (bytes: Uint8Array, to: Uint8Array): Buffer =>
  Buffer.from(to.buffer, to.byteOffset, bytes.length).fill(bytes.length > 0 ? bytes : 0);
