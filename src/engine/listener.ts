import type { ControlMessage } from '../formats/bgp/control.js';
import type { Nlri } from '../formats/bgp/nlri.js';
import type { Peer } from '../formats/peers.js';
import type { RecordHead } from '../formats/sink.js';
import type { Move } from './tables/attribute-pool.js';
import type { Audit, Track } from './track.js';
import type { Transfer } from './transfers/transfer.js';

/**
 * Why a route changed: an update; an entry of a RIB dump, or its absence from one; being left out of a
 * transfer or refresh; or the table being emptied by a drop or an up.
 */
export type ChangeReason = 'announce' | 'withdraw' | 'dump' | 'gone' | 'reset';

export interface SessionEvent {
  event: 'drop' | 'up';
  time: number;
  /** `logged` by a state record, or `inferred` from what the peer sent. */
  source: 'logged' | 'inferred';
  /** A logged drop may have come as early as this, if it was only learned of after a gap. */
  earliest?: number;
}

export interface AuditResult extends Omit<Audit, 'until' | 'before'> {
  /** Live in the table and not in the dump; in the dump and not live; in both with other attributes. */
  stale: number[];
  missing: number[];
  different: number[];
}

export type PeerMessage = Exclude<ControlMessage, { type: 'keepalive' }> | { type: 'end_of_rib'; familyName: string };

/** Sees records as they were, with the order of their lists. Attributes are in the batch: see updates/batch-layout.ts. */
export interface Tap {
  /** The batch is about to be applied. Each peer's updates are settled later, in the same order. */
  updates(): void;
  /** The collector has sent the cursor's current prefix. If it is announced, its attributes are the batch's entry. */
  sent(head: RecordHead, peer: Peer, nlri: Nlri, isAnnounced: boolean): void;
  /** The batch's entry has been loaded. */
  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri): void;
  state(head: RecordHead, peer: Peer, from: number, to: number): void;
  /** As `routeChanged`, for all but updates. */
  corrected(track: Track, route: number, after: number, cause: ChangeReason, time: number): void;
}

/** Follows one collector's classifier. All but `settled`, `transfer` and `audited` come in the order of the records. */
export interface Listener {
  readonly tap?: Tap;
  /** Once for each table, when it has been loaded and rolled forward to the first instant that counts. */
  countingStarts?(track: Track, time: number): void;
  /**
   * For every update, changing anything or not, and for every other change of a live route. `before` and
   * `after` are attribute ids, 0 for no live route. For `gone`, the time is the transfer's end, now past.
   */
  routeChanged?(
    track: Track,
    route: number,
    prefix: number,
    before: number,
    after: number,
    cause: ChangeReason,
    time: number,
  ): void;
  /** As `routeChanged`, but only where a route comes, goes or takes another AS path. */
  pathChanged?(track: Track, prefix: number, before: number, after: number, cause: ChangeReason): void;
  /** The updates of the track's log in this range have their final class. They lie within one hour. */
  settled?(track: Track, from: number, to: number, counted: boolean): void;
  /** A drop of a peer that was up, or an up. */
  session?(track: Track, event: SessionEvent): void;
  message?(track: Track, time: number, byCollector: boolean, message: PeerMessage): void;
  transfer?(track: Track, transfer: Transfer): void;
  /** An entry of a RIB dump, changing anything or not, for a peer that was heard before the dump. */
  listedAgain?(track: Track, prefix: number, set: number): void;
  /** An entry of a peer's first dump that is outside the scope. No table holds it, so nothing more is heard of it. */
  listedOutside?(track: Track, prefix: number, set: number): void;
  /** A RIB dump has been loaded. */
  dumped?(time: number): void;
  audited?(track: Track, result: AuditResult): void;
  /** A listener that keeps attribute ids must pass each through `move` here. */
  moveAttributes?(track: Track, move: Move): void;
  /** Something had to be guessed, and the user should hear of it. The same sentence may come again. */
  guessed?(sentence: string): void;
  /** The clock has moved on to another minute, and the peers' logs have been settled. */
  minutePassed?(time: number): void;
  /** The trace has ended: report what is still open for this peer. */
  finish?(track: Track): void;
}
