import { BgptraceError } from '../../base/errors.js';
import { formatTime } from '../../base/time.js';
import type { Feature } from '../../engine/feature.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import { askedEndOf, hasPeers, setCheckpoint, setSpan, storedCollector, updatePeer } from '../../store/collectors.js';
import type { Database } from '../../store/database.js';
import type { SavedCollector } from '../checkpoints/checkpoint.js';
import { writeHead } from '../checkpoints/format-2.js';
import type { LaneCollector, LanePeer, SavedLanePeer } from './lane-collector.js';
import type { Reduction } from './reduction.js';

/** Epoch seconds, as --start and --end give them. */
export interface AskedRange {
  start: number | undefined;
  end: number | undefined;
}

/**
 * The id of a collector that may take more records. A later run may leave --start out, or start where the last one
 * ended; any other start would mix results.
 */
export function resumableCollector(
  db: Database,
  name: string,
  { start, end }: AskedRange,
  saved?: SavedCollector,
): number {
  const { id } = storedCollector(db, name);
  const refusal = (why: string): Error => new BgptraceError(`${db.name} ${why}`, { code: 'refused_input' });
  if (!saved) {
    if (!hasPeers(db, id)) return id;
    throw refusal(
      `holds ${name} without its tables, as after a merge, so it can take no more of it; use a new --db and merge`,
    );
  }
  const { clock, count_from: countFrom } = saved;
  const follows =
    start === undefined ||
    start === countFrom ||
    start === askedEndOf(db, id) ||
    (start > countFrom && start <= clock + 1);
  if (follows && (end === undefined || end > clock)) return id;
  const held = `${formatTime(Math.max(countFrom, saved.first_time ?? 0))} to ${formatTime(clock)}`;
  throw refusal(
    `counts ${name} from ${held}, and this --start or --end would mix results; resume from its end, or use a new --db`,
  );
}

/** What every lane knows of a collector. Take it before the trace is ended. */
export function sharedState({ collector }: LaneCollector): Omit<SavedCollector, 'peers'> {
  const { clock, firstTime, counting, options, overview } = collector;
  return {
    clock,
    first_time: firstTime ?? null,
    counting,
    count_from: options.countFrom,
    overview: overview.save().slice(),
  };
}

export interface Closing {
  /** The first lane's. */
  own: LaneCollector;
  reduction: Reduction;
  /** What its reducers save. */
  reducers: Map<Feature, Fields>;
  state: Omit<SavedCollector, 'peers'>;
  /** By lane. */
  peers: SavedLanePeer[][];
  head: string;
}

/** Writes the head of a collector's checkpoint, and names it in the database. The rows after it are provisional. */
export function saveCollector({ own, reduction, reducers, state, peers, head }: Closing): Promise<void> {
  const { db, collectorId } = reduction.setup;
  const saved = new Map(peers.flatMap((ofLane, part) => ofLane.map((peer) => [peer.index, { ...peer, part }])));
  const savedPeers = own.collector.peers.all.map(({ index, address, ip, asn, link, ownIp }) => ({
    address,
    ip,
    asn,
    link,
    own_ip: ownIp,
    // A neighbour that never came up is no peer, unless it has rows.
    row_id: saved.get(index)?.wasHeard ? reduction.rowIdOf(index) : (reduction.rowIds[index] ?? null),
    part: saved.get(index)?.part ?? null,
    records: own.setup.plan.records[index] ?? 0,
  }));
  const place = { database: db.name, head };
  const durable = writeHead(place, { ...state, peers: savedPeers }, reduction.prefixes, reducers);
  setCheckpoint(db, collectorId, head);
  reduction.rows.beginProvisional();
  return durable;
}

/** Stores how a collector's trace ends, once the lanes' last packets have been taken. */
export async function finishCollector(
  { own: { collector }, reduction }: Closing,
  ends: LanePeer[],
  askedEnd: number | undefined,
): Promise<void> {
  const { db, collectorId, countFrom } = reduction.setup;
  await reduction.finish(collector.clock);
  for (const { index, end } of ends) {
    const id = reduction.rowIds[index];
    if (id) updatePeer(db, id, collector.peers.all[index].asn, end);
  }
  if (!collector.counting) return;
  const start = Math.max(countFrom, collector.firstTime ?? 0);
  setSpan(db, collectorId, { start, end: collector.clock, askedStart: countFrom || null, askedEnd: askedEnd ?? null });
}
