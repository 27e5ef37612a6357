/** Which lane has which peer. Every lane works it out for itself from the same records, and comes to the same. */
import type { SavedPeer } from '../checkpoints/checkpoint.js';

/**
 * The share of all work that the first lane's thread has besides its peers: reading files, reducing and writing. So in
 * a trace of updates it gets no peer, and need not compile the engine. A RIB dump is summed up in the lanes, and leaves it less.
 */
const WRITING_SHARE = 1 / 2;
const WRITING_SHARE_IN_DUMP = 1 / 4;
/** A new peer is expected to send at least this many records. */
const NEW_PEER_RECORDS = 1000;
const NO_LANE = -1;

/** The records that each lane has had, of all collectors. */
export class LaneLoads {
  readonly records: Float64Array;

  constructor(lanes: number) {
    this.records = new Float64Array(lanes);
  }

  /** Gives a peer with this many records to the lane that will then be the least full. */
  place(records: number, isInDump = false): number {
    const share = isInDump ? WRITING_SHARE_IN_DUMP : WRITING_SHARE;
    const firstCapacity = Math.max(0, 1 - this.records.length * share);
    const fullness = this.records.map((had, lane) => (had + records) / (lane === 0 ? firstCapacity : 1));
    const lane = fullness.indexOf(Math.min(...fullness));
    this.records[lane] += records;
    return lane;
  }
}

export class PeerPlan {
  /** By peer index. */
  readonly records: number[];
  private readonly lanes: number[];

  constructor(
    private readonly loads: LaneLoads,
    saved: SavedPeer[],
  ) {
    this.records = saved.map(({ records }) => records);
    this.lanes = saved.map(() => NO_LANE);
    const busiestFirst = [...saved.keys()].sort((a, b) => saved[b].records - saved[a].records);
    for (const index of busiestFirst)
      if (saved[index].part !== null) this.lanes[index] = loads.place(saved[index].records + NEW_PEER_RECORDS);
  }

  /** For a peer that has been saved, or has had a record. */
  laneOf(peer: number): number {
    return this.lanes[peer];
  }

  /** Counts records of a peer, and returns its lane. */
  count(peer: number, records: number, isInDump: boolean): number {
    if (peer >= this.lanes.length || this.lanes[peer] === NO_LANE) this.add(peer, isInDump);
    const lane = this.lanes[peer];
    this.records[peer] += records;
    this.loads.records[lane] += records;
    return lane;
  }

  private add(peer: number, isInDump: boolean): void {
    while (this.lanes.length <= peer) {
      this.lanes.push(NO_LANE);
      this.records.push(0);
    }
    this.lanes[peer] = this.loads.place(NEW_PEER_RECORDS, isInDump);
  }
}
