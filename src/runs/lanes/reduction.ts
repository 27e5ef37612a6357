import { grown } from '../../base/grow.js';
import { releaseRoom } from '../../base/shared-rooms.js';
import type { Feature, Reducer, ReducerContext } from '../../engine/feature.js';
import { copyOf } from '../../engine/rehearsal.js';
import { PREFIX_RECORD, PrefixTable } from '../../engine/tables/prefix-table.js';
import type { Peer } from '../../formats/peers.js';
import type { Section } from '../../store/checkpoint/sections.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { Database } from '../../store/database.js';
import type { RowWriter } from '../../store/row-writer.js';
import { type Revision, RunningTotals } from '../../store/running-totals.js';
import type { Checkpoint } from '../checkpoints/checkpoint.js';
import {
  compareRuns,
  endOf,
  HEAD,
  kindOf,
  NO_PEER,
  NOTE,
  type Note,
  type Packet,
  PEER,
  PREFIX,
  RUN_HEAD,
  RUN_WORDS,
  TICK,
  TIME,
} from './outbox.js';

export interface ReductionSetup {
  db: Database;
  rows: RowWriter;
  name: string;
  collectorId: number;
  countFrom: number;
  features: Feature[];
  /** The first lane's, which has met every peer that any packet names. */
  peers: readonly Peer[];
  onWarning(message: string): void;
}

/** By a feature's place in the list. */
type Receivers = (kind: number) => Pick<Reducer, 'receive'> | undefined;

/** Replaces a lane's prefix ids. In a short loop of their own, the lookups wait for memory together. */
function usePrefixIds(events: Int32Array, ids: Int32Array): void {
  for (let at = 0; at < events.length; ) {
    const end = at + events[at + RUN_WORDS];
    for (at += RUN_HEAD; at < end; at = endOf(events, at)) events[at + PREFIX] = ids[events[at + PREFIX]];
  }
}

/** One collector on the thread that writes the database: the lanes' rows go in, and their events to the reducers. */
export class Reduction {
  readonly prefixes: PrefixTable;
  private readonly reducers = new Map<Feature, Reducer>();
  /** By peer index, its row in the table `peers`. */
  readonly rowIds: (number | null)[];
  /** By the feature's place in the list. */
  private readonly byKind: (Reducer | undefined)[];
  private readonly context: ReducerContext;
  /** By table, and what the last `finish` has left to write to them. */
  private readonly totals = new Map<string, RunningTotals>();
  private readonly revisions: Revision[] = [];
  /** For each lane, our id for each of its prefix ids. */
  private readonly prefixIds: Int32Array[] = [];

  constructor(
    readonly setup: ReductionSetup,
    checkpoint: Checkpoint | undefined,
  ) {
    const { rows, name, collectorId, countFrom, peers } = setup;
    this.prefixes = checkpoint ? PrefixTable.of(checkpoint.prefixes()) : new PrefixTable();
    this.rowIds = checkpoint?.collector.peers.map((peer) => peer.row_id) ?? [];
    this.context = {
      db: setup.db,
      collectorName: name,
      prefixes: this.prefixes,
      peers,
      countFrom,
      isRehearsal: false,
      warn: setup.onWarning,
      peerId: (peer) => this.rowIdOf(peer.index),
      addRow: (table, row) => rows.add(table, { collector_id: collectorId, ...row }),
      revise: (revision) => this.revisions.push(revision),
      reducerOf: ({ name }) => [...this.reducers].find(([feature]) => feature.name === name)?.[1] as Reducer,
    };
    this.byKind = setup.features.map((feature) => {
      const reducer = this.reducerOf(feature, this.context, checkpoint?.reducer(feature));
      if (reducer) this.reducers.set(feature, reducer);
      return reducer;
    });
  }

  /** Adds the peer to the database if it is not there. */
  rowIdOf(index: number): number {
    const { rows, collectorId, peers } = this.setup;
    this.rowIds[index] ??= rows.addPeer(collectorId, peers[index].ip, peers[index].asn);
    return this.rowIds[index];
  }

  /** Takes a packet of each lane, all sealed at the same step, and merges their events. */
  take(packets: Packet[], receivers: Receivers = (kind) => this.byKind[kind]): void {
    for (const [lane, packet] of packets.entries())
      usePrefixIds(packet.events, this.learnPrefixes(lane, packet.prefixes));
    const next = new Int32Array(packets.length);
    for (;;) {
      let first = -1;
      for (let lane = 0; lane < packets.length; lane++) {
        const { events } = packets[lane];
        if (next[lane] === events.length) continue;
        if (first < 0 || compareRuns(events, next[lane], packets[first].events, next[first]) < 0) first = lane;
      }
      if (first < 0) break;
      next[first] = this.deliver(packets[first], next[first], receivers);
    }
    for (const { events } of packets) releaseRoom(events);
  }

  /** What each reducer saves. All the rows that they have found are then with `rows`. */
  save(): Map<Feature, Fields> {
    return new Map(Array.from(this.reducers, ([feature, reducer]) => [feature, reducer.save()]));
  }

  /**
   * Takes the packets of a rehearsal, and adds the rows that would end the trace. `saved` is what `save` has just given.
   * Most reducers get no event, and so need no stand-in.
   */
  finish(packets: Packet[], saved: Map<Feature, Fields>, time: number): void {
    const standIns: (Pick<Reducer, 'receive' | 'finish'> | undefined)[] = [];
    this.take(packets, (kind) => {
      standIns[kind] ??= this.standInFor(this.setup.features[kind], saved);
      return standIns[kind];
    });
    for (const [kind, reducer] of this.byKind.entries()) (standIns[kind] ?? reducer)?.finish(time);
  }

  /** Completes the provisional rows. Other work on this thread goes on meanwhile. */
  async writeTotals(): Promise<void> {
    const { db, collectorId } = this.setup;
    for (const revision of this.revisions.splice(0)) {
      const totals = this.totals.get(revision.table) ?? new RunningTotals(db, collectorId);
      this.totals.set(revision.table, totals);
      await totals.write(revision);
    }
  }

  /** Takes back the provisional rows, as the trace goes on. The totals that this run has written stay, to be revised. */
  goOn(): void {
    this.setup.rows.removeProvisional(this.setup.collectorId, [...this.totals.keys()]);
  }

  private standInFor(feature: Feature, saved: Map<Feature, Fields>): Pick<Reducer, 'receive' | 'finish'> | undefined {
    const real = this.reducers.get(feature);
    if (!real || real.standIn) return real?.standIn?.();
    const fields = copyOf(saved.get(feature) as Fields);
    return this.reducerOf(feature, { ...this.context, isRehearsal: true }, { fields, version: feature.version });
  }

  private reducerOf(feature: Feature, context: ReducerContext, section?: Omit<Section, 'name'>): Reducer | undefined {
    return feature.reducer?.(context, section?.fields, section?.version ?? feature.version);
  }

  private learnPrefixes(lane: number, named: Int32Array): Int32Array {
    let ids = this.prefixIds[lane] ?? new Int32Array(1);
    for (let at = 0; at < named.length; at += 1 + PREFIX_RECORD) {
      if (named[at] >= ids.length) ids = grown(ids, named[at] + 1);
      ids[named[at]] = this.prefixes.internRecord(named, at + 1);
    }
    this.prefixIds[lane] = ids;
    return ids;
  }

  /** Delivers the run of events at an offset, and returns where it ends. */
  private deliver({ events, notes }: Packet, run: number, receivers: Receivers): number {
    const index = events[run + PEER];
    const time = events[run + TIME] >>> 0;
    const runEnd = run + events[run + RUN_WORDS];
    const { peers } = this.setup;
    for (let at = run + RUN_HEAD, end = at; at < runEnd; at = end) {
      const kind = kindOf(events, at);
      end = endOf(events, at);
      if (kind === NOTE) this.takeNote(index, notes[events[at + HEAD]]);
      else if (kind === TICK) this.tick(events[at + HEAD] >>> 0);
      else receivers(kind)?.receive?.(peers[index], events[at + PREFIX], time, events, at + HEAD, end);
    }
    return runEnd;
  }

  private tick(time: number): void {
    for (const reducer of this.reducers.values()) reducer.tick?.(time);
  }

  private takeNote(index: number, note: Note): void {
    if ('warning' in note) {
      this.setup.onWarning(note.warning);
      return;
    }
    const { table, row, detail } = note;
    if (index === NO_PEER) row.collector_id = this.setup.collectorId;
    else row.peer_id = this.rowIdOf(index);
    this.setup.rows.add(table, row, detail && { ...detail, row: { ...detail.row, peer_id: row.peer_id } });
  }
}
