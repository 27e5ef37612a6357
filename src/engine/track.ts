import type { Peer } from '../formats/peers.js';
import type { Audit } from './dump-loader.js';
import { History } from './history.js';
import { newSession } from './session.js';
import { type AttributeHolder, AttributePool, type Move } from './tables/attribute-pool.js';
import { moveHeld, RouteTable } from './tables/route-table.js';
import { moveAll, type TableSnapshot, type Transfer } from './transfers/transfer.js';
import { UpdateLog } from './update-log.js';

export interface SavedTrack {
  pool: object;
  table: ReturnType<RouteTable['save']>;
  log: object;
  history: object;
}

/** All that is kept for one peer. */
export class Track implements AttributeHolder {
  readonly pool: AttributePool;
  readonly table: RouteTable;
  readonly log: UpdateLog;
  readonly history: History;
  readonly session = newSession();
  /** The table as it was when the session dropped. */
  lostTable: TableSnapshot | undefined = undefined;
  /** The transfer after a logged up, while its window lasts. */
  exchange: Transfer | undefined = undefined;
  refreshes: Transfer[] = [];
  /** The comparison with a RIB dump, while the dump may still be running. */
  audit: Audit | undefined = undefined;
  /** The times of End-of-RIB markers among the updates in the log. */
  endOfRibTimes: number[] = [];
  /** This minute's announcements of routes that had been quiet. */
  freshAnnouncements = 0;
  /** Until when the log is kept whole, because a transfer may be under way. */
  holdUntil = 0;
  /** Each measure's state for this peer, by the measure's name. */
  readonly measures: Record<string, unknown> = {};

  constructor(
    readonly peer: Peer,
    /** Moves the attribute ids that others hold for this peer. */
    private readonly moveOthers: (track: Track, move: Move) => void,
    saved?: SavedTrack,
  ) {
    Object.assign(this, saved);
    this.pool = new AttributePool(saved?.pool);
    this.table = new RouteTable(saved?.table);
    this.log = new UpdateLog(saved?.log);
    this.history = new History(saved?.history);
  }

  save(): SavedTrack {
    this.pool.collect(this);
    const { peer: _peer, moveOthers: _moveOthers, ...state } = this;
    const { pool, table, log, history } = this;
    return { ...state, pool: pool.save(), table: table.save(), log: log.save(), history: history.save() };
  }

  moveAttributes(move: Move): void {
    this.table.moveAttributes(move);
    this.log.moveAttributes(move);
    if (this.lostTable) moveAll(this.lostTable.attributes, move);
    for (const transfer of this.exchange ? [this.exchange, ...this.refreshes] : this.refreshes) {
      moveAll(transfer.before.attributes, move);
      moveAll(transfer.after, move);
    }
    if (this.audit) this.audit.before = this.audit.before.map((held) => moveHeld(held, move));
    this.moveOthers(this, move);
  }
}
