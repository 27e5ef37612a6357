import { MINUTE } from '../../base/time.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { Collector } from '../collector.js';
import type { Track } from '../track.js';
import { refreshOf } from '../transfers/refresh.js';
import type { Transfer } from '../transfers/transfer.js';

/** Without an End-of-RIB, a pause ends a table transfer. A large table may pause for its sender's timers. */
const SMALL_TABLE = 100;
const SMALL_TABLE_PAUSE = 2;
const LARGE_TABLE_PAUSE = MINUTE;

/** Why a peer has a route that its table lacked. An update, from a peer that is known not to have had it just before. */
export const UPDATED = 0;
/** The first announcement seen, from a peer whose table is not known. The route may be old. */
export const FIRST_SEEN = 1;
/** Part of the table that a peer sends when its session comes up. */
export const TRANSFERRED = 2;

/** Each family has its own, and one that the peer does not use never ends. */
function snapshotOfLastUpdate(track: Track): Transfer | undefined {
  const { refreshes, log } = track;
  const refresh = refreshes.length > 0 && log.length > 0 ? refreshOf(track, log.family(log.length - 1)) : undefined;
  return refresh?.kind === 'snapshot' ? refresh : undefined;
}

/** For an entry of a dump. One that is compared with a known table shows changes. */
export const isFirstDump = ({ session, audit }: Track, family: number): boolean =>
  audit === undefined || !audit.tableKnown || (session.families & (1 << family)) === 0;

/** Tells the routes of a peer's first table, which only show what is there, from those that are news. */
export class FirstTables {
  /** By peer index, the last time of the transfer that is under way. */
  private readonly transferredAt: number[] = [];

  constructor(private readonly collector: Collector) {}

  save({ peer }: Track): Fields {
    return { transferredAt: this.transferredAt[peer.index] ?? 0 };
  }

  load({ peer }: Track, saved: Fields): void {
    this.transferredAt[peer.index] = saved.transferredAt as number;
  }

  /** The peers of a checkpoint that has nothing of whoever asks. Only right after loading. */
  unloaded(): Track[] {
    return this.collector.allTracks().filter(({ peer }) => this.transferredAt[peer.index] === undefined);
  }

  isFirstDump(track: Track, prefix: number): boolean {
    return isFirstDump(track, this.collector.prefixes.family(prefix));
  }

  /** Call it once for each new route. A table that follows a known one has only old routes and news. */
  whyNew(track: Track): number {
    const { session, exchange, table, peer } = track;
    const transfer = exchange ?? snapshotOfLastUpdate(track);
    if (transfer === undefined) return session.tableKnown ? UPDATED : FIRST_SEEN;
    if (transfer.before.known && transfer.before.attributes.length > 1) return UPDATED;
    const { clock } = this.collector;
    if (transfer.kind === 'snapshot') return clock < transfer.flow.until ? TRANSFERRED : UPDATED;
    // A scope leaves long pauses in any table, so only an End-of-RIB tells that it is over.
    if (this.collector.scope !== undefined)
      return clock < (transfer.markedEndAt ?? clock) + SMALL_TABLE_PAUSE ? TRANSFERRED : UPDATED;
    const isSmall = table.live < SMALL_TABLE;
    const pause = clock - (this.transferredAt[peer.index] ?? 0);
    // In a large table, another family may follow an End-of-RIB at once.
    const isMarkedOver = transfer.markedEndAt !== undefined && (isSmall || pause >= SMALL_TABLE_PAUSE);
    if (isMarkedOver || (transfer.routes > 1 && pause >= (isSmall ? SMALL_TABLE_PAUSE : LARGE_TABLE_PAUSE)))
      return UPDATED;
    this.transferredAt[peer.index] = clock;
    return TRANSFERRED;
  }
}
