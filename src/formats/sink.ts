import type { Attributes } from './bgp/attributes.js';
import type { ControlMessage } from './bgp/control.js';
import type { Nlri } from './bgp/nlri.js';
import type { Update } from './bgp/update.js';
import type { InputLog } from './input-log.js';
import { BGP4MP } from './mrt/types.js';
import { type Peer, PeerDirectory } from './peers.js';
import type { UpdateBatch } from './update-batch.js';

/** What a record says besides its content. A reader has one and overwrites it. */
export class RecordHead {
  /** Whole epoch seconds. */
  time = 0;
  microseconds = 0;
  /** The MRT type. */
  type = BGP4MP;
  /** The collector sent the message. */
  local = false;
  /** The peer's AS as the record has it, which may be 23456. */
  asn = 0;
}

/** Takes one collector's records. The arguments are reused: nothing may be kept past the call. */
export interface TraceSink {
  readonly peers: PeerDirectory;
  update(head: RecordHead, peer: Peer, update: Update): void;
  /** A sink that has this may get a range of a batch's messages in place of their `update` calls. */
  batch?(batch: UpdateBatch, from: number, to: number, peers: Peer[]): void;
  state(head: RecordHead, peer: Peer, from: number, to: number): void;
  control(head: RecordHead, peer: Peer, message: ControlMessage): void;
  /** A RIB dump's entries come between these two. `whole` is false if any of it was damaged. */
  dumpStart(time: number): void;
  dumpEnd(whole: boolean): void;
  /** The current prefix of `nlri` with its attributes, next hop chosen. `learnedAt` is 0 if not known. */
  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes, learnedAt: number): void;
}

/** A sink that takes everything and keeps nothing. */
export class Discard implements TraceSink {
  readonly peers = new PeerDirectory();
  update(): void {}
  state(): void {}
  control(): void {}
  dumpStart(): void {}
  dumpEnd(): void {}
  ribEntry(): void {}
}

/** A record that a reader has stopped in front of. */
export interface Upcoming {
  time: number;
  isDump: boolean;
  /** Set by formats whose records name their collector. */
  collector?: string;
}

/** Bytes are pushed in, and records go out to the log's sink synchronously. */
export interface RecordReader {
  /** A batch must be this chunk's, and is used until the next `push` or `end`. */
  push(chunk: Buffer, batch?: UpdateBatch): void;
  /** No bytes follow; or, with `isCut`, some were lost here, and any that follow do not continue these. */
  end(isCut: boolean): void;
  /**
   * Delivers whole records until more bytes are needed, or until one is stamped `until` or later, which
   * it returns. It never stops inside a RIB dump.
   */
  drain(until: number): Upcoming | undefined;
}

export type ReaderFactory = (log: InputLog) => RecordReader;
