import type { AddressSpace } from './bgp/address-space.js';
import type { Attributes } from './bgp/attributes.js';
import type { ControlMessage } from './bgp/control.js';
import type { Nlri } from './bgp/nlri.js';
import type { Update } from './bgp/update.js';
import { BGP4MP } from './mrt/types.js';
import { type Peer, PeerDirectory } from './peers.js';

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
  /** For a state record that has its two ends swapped, the peer that it is really about. */
  meantPeer: Peer | undefined = undefined;
  /** For a drop that is only learned of after a gap: when that gap began. Else 0. */
  unseenSince = 0;
  /** The record is part of the table that a router is copying to us, even if its time says that the table had paused. */
  continuesTable = false;
}

/** Takes one collector's records. The arguments are reused: nothing may be kept past the call. */
export interface TraceSink {
  readonly peers: PeerDirectory;
  /** The time up to which the collector has been observed, if the sink keeps that. */
  readonly clock?: number;
  /** Its records are decoded only for the reader's own state. Another lane reports what is wrong with them. */
  readonly isMute?: boolean;
  /**
   * Asked once for each message, state change, route and RIB entry, as soon as its time and its peer are known. If
   * the answer is no, the rest of it is neither decoded nor delivered: it is another lane's.
   */
  takes(head: RecordHead, peer: Peer): boolean;
  /** In place of `takes`, for more messages like one that it has just declined. A sink that lacks this is asked for each. */
  declineMore?(peer: Peer, messages: number): void;
  /** It keeps only the routes that meet this space. A reader may then give `outside` in place of `update`. */
  readonly scope?: AddressSpace;
  /** The peer has sent an UPDATE with no such route. `families` has a bit for each that it announces. */
  outside?(head: RecordHead, peer: Peer, families: number): void;
  update(head: RecordHead, peer: Peer, update: Update): void;
  /** One prefix, the current one of `nlri`, from a source that has no UPDATE to show. Withdrawn if it has no attributes. */
  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void;
  state(head: RecordHead, peer: Peer, from: number, to: number): void;
  control(head: RecordHead, peer: Peer, message: ControlMessage): void;
  /** A RIB dump's entries come between these two. `whole` is false if any of it was damaged. */
  dumpStart(time: number): void;
  dumpEnd(whole: boolean): void;
  /** The current prefix of `nlri` with its attributes, next hop chosen. `learnedAt` is 0 if not known. */
  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes, learnedAt: number): void;
  /** An entry that the sink took could not be read. That leaves the dump whole for the other peers. */
  ribEntryLost?(peer: Peer): void;
  /** Decoding a record that the sink took needed a guess, of which the user should hear. */
  guessed?(sentence: string): void;
}

/** A sink that takes everything and keeps nothing. */
export class Discard implements TraceSink {
  readonly peers = new PeerDirectory();
  takes(): boolean {
    return true;
  }
  update(): void {}
  route(): void {}
  state(): void {}
  control(): void {}
  dumpStart(): void {}
  dumpEnd(): void {}
  ribEntry(): void {}
}
