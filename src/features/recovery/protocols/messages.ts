import { HEADER_SIZE, UPDATE } from '../../../formats/bgp/update.js';

/** RFC 4271 §4.1. */
export const MAX_MESSAGE_BYTES = 4096;
/** A header and the two length fields: also the End-of-RIB marker for IPv4. */
export const EMPTY_UPDATE_BYTES = HEADER_SIZE + 4;

/** Only UPDATE has an assigned code: none of the three protocols is a standard. */
export const MessageType = {
  update: UPDATE,
  digest: 240,
  prefix: 241,
  treeTop: 242,
  treeChildren: 243,
  treeRoutes: 244,
  symbols: 245,
  request: 246,
} as const;

export function typeOf(message: Uint8Array): number {
  return message[HEADER_SIZE - 1];
}

/** One BGP message at a time: fill `bytes` from `at` on, then take it. */
export class MessageWriter {
  readonly bytes = Buffer.alloc(MAX_MESSAGE_BYTES).fill(0xff, 0, 16);
  at = HEADER_SIZE;

  fits(size: number): boolean {
    return this.at + size <= MAX_MESSAGE_BYTES;
  }

  byte(value: number): void {
    this.at = this.bytes.writeUInt8(value, this.at);
  }

  short(value: number): void {
    this.at = this.bytes.writeUInt16BE(value, this.at);
  }

  word(value: number): void {
    this.at = this.bytes.writeInt32BE(value | 0, this.at);
  }

  append(bytes: Uint8Array): void {
    this.bytes.set(bytes, this.at);
    this.at += bytes.length;
  }

  take(type: number): Buffer {
    this.bytes.writeUInt16BE(this.at, 16);
    this.bytes[HEADER_SIZE - 1] = type;
    const message = Buffer.from(this.bytes.subarray(0, this.at));
    this.at = HEADER_SIZE;
    return message;
  }
}

/** One router's part in one round. It sees its own table and the other end's messages, nothing else. */
export interface End {
  /** What it sends unasked. The messages are made on demand, so an answer can cut them short. */
  open?(): Iterable<Buffer>;
  receive(message: Buffer): Iterable<Buffer>;
  /** Hashes computed in this round. */
  readonly hashes: number;
  /** What it has to keep beside its table. */
  readonly storageBytes: number;
}
