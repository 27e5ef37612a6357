/** The part of a checkpoint that needs every lane at the same record. It changes no table, and no reducer. */
import { randomUUID } from 'node:crypto';
import type { Feature } from '../../engine/feature.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import { setCheckpoint, setSpan, updatePeer } from '../../store/collectors.js';
import type { RowWriter } from '../../store/row-writer.js';
import { writeHead } from '../checkpoints/format-2.js';
import { headOf, type Lane } from './lane.js';
import type { LaneCollector, Rehearsed, SavedLanePeer } from './lane-collector.js';
import type { OtherLanes } from './other-lanes.js';
import type { Reduction } from './reduction.js';

export interface Lanes {
  own: Lane;
  others: OtherLanes;
  /** In the order of the lanes' collectors. */
  reductions: Reduction[];
  rows: RowWriter;
  /** Seals the first lane. */
  seal(): void;
  /** Has the reducers take what every lane has sealed. */
  reduce(): void;
}

/** One collector on its way into a checkpoint. */
interface Saving {
  /** The first lane's. */
  own: LaneCollector;
  reduction: Reduction;
  reducers: Map<Feature, Fields>;
}

/** Turns what each lane has of each collector into what each collector has of each lane. */
const ofCollector = <Item>(byLane: Item[][], collector: number): Item[] => byLane.map((items) => items[collector]);

/** Writes the files and the provisional rows. `durable` settles when the files are on the disk. */
export async function saveLanes(lanes: Lanes, askedEnd: number | undefined): Promise<{ durable: Promise<unknown> }> {
  const { own, others, reductions, rows } = lanes;
  const stem = randomUUID();
  // The other lanes answer each step by itself, so that this thread can reduce and write while they go on.
  const othersFlushed = others.ask({ to: 'flush' }, { to: 'seal' });
  const othersRehearsed = others.ask({ to: 'save', stem }, { to: 'rehearse' });
  const files: Promise<unknown>[] = [others.ask({ to: 'sync' })];

  const peers = [own.flush()];
  lanes.seal();
  files.push(own.save(stem));
  for (const { saved = [] } of await othersFlushed) peers.push(saved);
  lanes.reduce();
  const savings: Saving[] = [];
  for (const [i, collector] of own.all().entries()) {
    savings.push({ own: collector, reduction: reductions[i], reducers: reductions[i].save() });
    files.push(saveHead(savings[i], ofCollector(peers, i), headOf(stem, i)));
  }

  const ends = [own.rehearse()];
  for (const { rehearsed = [] } of await othersRehearsed) ends.push(rehearsed);
  rows.provisionally(() => {
    for (const [i, saving] of savings.entries()) storeEnd(saving, ofCollector(ends, i), askedEnd);
  });
  const durable = Promise.all(files);
  durable.catch(() => {});
  return { durable };
}

/** Writes the head of a collector's checkpoint, and names it in the database. */
function saveHead({ own, reduction, reducers }: Saving, byLane: SavedLanePeer[][], head: string): Promise<void> {
  const { db, collectorId } = reduction.setup;
  const { clock, firstTime, counting, options, overview, peers } = own.collector;
  const saved = new Map(byLane.flatMap((ofLane, part) => ofLane.map((peer) => [peer.index, { ...peer, part }])));
  const state = {
    clock,
    first_time: firstTime ?? null,
    counting,
    count_from: options.countFrom,
    overview: overview.save(),
    peers: peers.all.map(({ index, address, ip, asn, link, ownIp }) => ({
      address,
      ip,
      asn,
      link,
      own_ip: ownIp,
      // A neighbour that never came up is no peer, unless it has rows.
      row_id: saved.get(index)?.wasHeard ? reduction.rowIdOf(index) : (reduction.rowIds[index] ?? null),
      part: saved.get(index)?.part ?? null,
      records: own.setup.plan.records[index] ?? 0,
    })),
  };
  setCheckpoint(db, collectorId, head);
  return writeHead({ database: db.name, head }, state, reduction.prefixes, reducers);
}

/** Stores how a collector's trace would end. */
function storeEnd(saving: Saving, byLane: Rehearsed[], askedEnd: number | undefined): void {
  const { own, reduction, reducers } = saving;
  const { collector } = own;
  const { db, collectorId, countFrom } = reduction.setup;
  const packets = byLane.map(({ packet }) => packet);
  reduction.finish(packets, reducers, collector.clock);
  for (const { index, end } of byLane.flatMap(({ peers }) => peers)) {
    const id = reduction.rowIds[index];
    if (id) updatePeer(db, id, collector.peers.all[index].asn, end);
  }
  if (!collector.countsIfEnded) return;
  const asked = { askedStart: countFrom || null, askedEnd: askedEnd ?? null };
  setSpan(db, collectorId, { start: collector.countingStart, end: collector.clock, ...asked });
}
