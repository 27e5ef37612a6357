import { copyWords } from '../../base/words.js';
import { Classifier } from '../../engine/classifier.js';
import { type ClassifyOptions, Collector } from '../../engine/collector.js';
import type { Feature, LaneContext, LanePart } from '../../engine/feature.js';
import { Overview } from '../../engine/overview.js';
import { Rehearsal } from '../../engine/rehearsal.js';
import { loadTrack } from '../../engine/saved-track.js';
import { PREFIX_RECORD } from '../../engine/tables/prefix-table.js';
import { liveAttributes } from '../../engine/tables/route-table.js';
import type { Track } from '../../engine/track.js';
import { marksOf } from '../../formats/bgp/attribute-set.js';
import { GRACEFUL_SHUTDOWN, LLGR_STALE, NO_LLGR } from '../../formats/bgp/canonical-form.js';
import type { PeerEnd } from '../../store/collectors.js';
import type { Checkpoint } from '../checkpoints/checkpoint.js';
import { writePart } from '../checkpoints/format-2.js';
import type { Bulletin } from './bulletin.js';
import { NO_PEER, Outbox, type Packet, TICK } from './outbox.js';
import type { PeerPlan } from './peer-plan.js';

export interface LaneCollectorSetup {
  name: string;
  database: string;
  lane: number;
  options: ClassifyOptions;
  features: Feature[];
  plan: PeerPlan;
  /** None if there is one lane. */
  bulletin: Bulletin | undefined;
}

/** A peer that a lane saves. */
export interface SavedLanePeer {
  index: number;
  wasHeard: boolean;
}

/** What one lane would find if the trace ended now, and how its peers would end. */
export interface Rehearsed {
  packet: Packet;
  peers: { index: number; end: PeerEnd }[];
}

const MARK_COMBINATIONS = 8;

function peerEnd({ table, pool, session }: Track): PeerEnd {
  const marked = new Int32Array(MARK_COMBINATIONS);
  for (let route = 1; route < table.size; route++) {
    const attributes = liveAttributes(table.held(route));
    if (attributes !== 0) marked[marksOf(pool.words, attributes)]++;
  }
  const carrying = (mark: number): number =>
    marked.reduce((sum, routes, marks) => sum + (marks & mark ? routes : 0), 0);
  return {
    tableKnown: Number(session.tableKnown),
    routes: table.live,
    llgrStale: carrying(LLGR_STALE),
    noLlgr: carrying(NO_LLGR),
    gracefulShutdown: carrying(GRACEFUL_SHUTDOWN),
  };
}

/** One lane's peers of one collector: their classifier, and the part of each feature that follows it. */
export class LaneCollector {
  readonly collector: Collector;
  readonly classifier: Classifier;
  readonly outbox: Outbox;
  private readonly parts: Map<Feature, LanePart>;

  constructor(
    readonly setup: LaneCollectorSetup,
    checkpoint: Checkpoint | undefined,
  ) {
    const { lane, plan, bulletin } = setup;
    this.collector = new Collector(setup.options, {
      takes: (peer, records, isInDump) => plan.count(peer.index, records, isInDump) === lane,
      publish: (words) => bulletin?.publish(words),
      others: () => bulletin?.others() ?? [],
    });
    this.classifier = new Classifier(this.collector);
    this.outbox = new Outbox(this.collector);
    if (checkpoint) this.loadCollector(checkpoint);
    this.parts = this.partsFor(this.collector);
    this.reportEngine();
    if (checkpoint) this.loadPeers(checkpoint);
    for (const part of this.parts.values()) part.loaded?.();
  }

  /** Has the features hand over all that a checkpoint's parts do not hold. */
  flush(): SavedLanePeer[] {
    this.classifier.flush();
    this.collector.step++;
    for (const part of this.parts.values()) part.flush?.();
    return this.collector
      .allTracks()
      .map(({ peer, session }) => ({ index: peer.index, wasHeard: session.heardAt > 0 }));
  }

  /** Writes this lane's part of a checkpoint. The promise settles when it is on the disk. */
  save(head: string): Promise<void> {
    const { collector, setup } = this;
    const place = { database: setup.database, head, part: setup.lane };
    return writePart(place, collector.allTracks(), collector.prefixes, this.parts);
  }

  /** Call it after `flush`, with nothing left in the outbox. Only one peer is copied at a time. */
  rehearse(): Rehearsed {
    const { collector } = this;
    const rehearsal = new Rehearsal(collector);
    const standIns = this.partsFor(rehearsal.collector);
    collector.step++;
    const peers = collector.allTracks().map((real) => {
      const ended = rehearsal.end(real, (track, copy) => {
        for (const [feature, part] of this.parts) {
          const saved = part.savePeer?.(real);
          if (saved) standIns.get(feature)?.loadPeer?.(track, copy(saved), feature.version);
        }
      });
      return { index: real.peer.index, end: peerEnd(ended) };
    });
    collector.step++;
    for (const part of standIns.values()) part.flush?.();
    return { packet: this.outbox.seal(), peers };
  }

  private partsFor(collector: Collector): Map<Feature, LanePart> {
    const parts = new Map<Feature, LanePart>();
    for (const [kind, feature] of this.setup.features.entries())
      parts.set(feature, feature.inLane?.(this.contextFor(collector, kind)) ?? {});
    for (const part of parts.values()) collector.listen(part);
    return parts;
  }

  private contextFor(collector: Collector, kind: number): LaneContext {
    const { outbox, setup } = this;
    return {
      collector,
      collectorName: setup.name,
      isRehearsal: collector !== this.collector,
      database: setup.database,
      addRow: ({ peer }, table, row, detail) => outbox.addNote(peer.index, { table, row: { ...row }, detail }),
      addCollectorRow: (table, row) => outbox.addNote(NO_PEER, { table, row: { ...row } }),
      send(track, prefix, words, from, to) {
        const at = outbox.add(kind, track.peer.index, prefix, to - from);
        copyWords(words, from, outbox.words, at, to - from);
      },
    };
  }

  private reportEngine(): void {
    const { outbox, setup } = this;
    const said = new Set<string>();
    this.collector.listen({
      guessed(warning) {
        if (!said.has(warning)) outbox.addNote(NO_PEER, { warning });
        said.add(warning);
      },
      minutePassed(time) {
        if (setup.lane > 0) return;
        const at = outbox.add(TICK, NO_PEER, 0, 1);
        outbox.words[at] = time;
      },
    });
  }

  private loadCollector({ collector: saved }: Checkpoint): void {
    const { collector } = this;
    collector.clock = saved.clock;
    collector.firstTime = saved.first_time ?? undefined;
    collector.counting = saved.counting;
    collector.overview = new Overview(collector.share, saved.overview);
    for (const peer of saved.peers) collector.peers.add({ ...peer, ownIp: peer.own_ip });
  }

  private loadPeers(checkpoint: Checkpoint): void {
    const { collector, setup } = this;
    /** For the prefixes of each part, today's ids of those that have come up. */
    const newIds = new Map<Int32Array, Int32Array>();
    for (const peer of collector.peers.all) {
      if (setup.plan.laneOf(peer.index) !== setup.lane) continue;
      const saved = checkpoint.peer(peer.index);
      const ids = newIds.get(saved.prefixes) ?? new Int32Array(saved.prefixes.length / PREFIX_RECORD);
      newIds.set(saved.prefixes, ids);
      const track = collector.track(peer);
      loadTrack(track, saved.track, (id) => {
        ids[id] ||= collector.prefixes.internRecord(saved.prefixes, id * PREFIX_RECORD);
        return ids[id];
      });
      for (const [feature, part] of this.parts) {
        const section = saved.feature(feature);
        if (section) part.loadPeer?.(track, section.fields, section.version);
      }
    }
  }
}
