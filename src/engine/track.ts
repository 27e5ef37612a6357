import type { Peer } from '../formats/peers.js';
import { newSession } from './session.js';
import { type AttributeHolder, AttributePool, type Move } from './tables/attribute-pool.js';
import { moveHeld, RouteTable } from './tables/route-table.js';
import { moveAll, type TableSnapshot, type Transfer } from './transfers/transfer.js';
import { UpdateLog } from './update-log.js';

/** The comparison of a peer's table with a RIB dump. */
export interface Audit {
  time: number;
  /** When the dump is surely over. */
  until: number;
  /** What the table held for each route before the dump. */
  before: Int32Array;
  tableKnown: boolean;
  listed: number;
  inFlight: number;
}

/** All that the engine keeps for one peer. saved-track.ts puts it in a checkpoint. */
export class Track implements AttributeHolder {
  pool = new AttributePool();
  table = new RouteTable();
  log = new UpdateLog();
  session = newSession();
  /** The table as it was when the session dropped. */
  lostTable: TableSnapshot | undefined = undefined;
  /** The transfer after a logged up, while its window lasts. */
  exchange: Transfer | undefined = undefined;
  refreshes: Transfer[] = [];
  /** Kept while the dump may still be running. */
  audit: Audit | undefined = undefined;
  /** The RIB dump that the trace opens with is filling its table, which was empty. True until listeners have heard `dumped`. */
  isInOpeningDump = false;
  /** Its checkpoint is from before empty paths had an origin, and loading gave them one. */
  hasGainedOrigins = false;
  /** The times of End-of-RIB markers among the updates in the log. */
  endOfRibTimes: number[] = [];
  /** This minute's announcements of routes that had been quiet. */
  freshAnnouncements = 0;
  /** Until when the log is kept whole, because a transfer may be under way. */
  holdUntil = 0;

  constructor(
    readonly peer: Peer,
    /** Moves the attribute ids that others hold for this peer. */
    private readonly moveOthers: (track: Track, move: Move) => void,
  ) {}

  openTransfers(): Transfer[] {
    return this.exchange ? [this.exchange, ...this.refreshes] : this.refreshes;
  }

  moveAttributes(move: Move): void {
    this.table.moveAttributes(move);
    this.log.moveAttributes(move);
    if (this.lostTable) moveAll(this.lostTable.attributes, move);
    for (const transfer of this.openTransfers()) {
      moveAll(transfer.before.attributes, move);
      moveAll(transfer.after, move);
    }
    if (this.audit) this.audit.before = this.audit.before.map((held) => moveHeld(held, move));
    this.moveOthers(this, move);
  }
}
