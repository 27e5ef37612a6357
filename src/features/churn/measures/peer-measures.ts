import type { Feature, LaneContext, LanePart } from '../../../engine/feature.js';
import type { SessionEvent } from '../../../engine/listener.js';
import type { Move } from '../../../engine/tables/attribute-pool.js';
import type { Track } from '../../../engine/track.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { classCounts } from './class-counts.js';
import { dailyDpaths } from './daily-dpaths.js';
import { damping } from './damping.js';
import { dpathSpikes } from './dpath-spikes.js';
import { exploration } from './exploration.js';
import { markedRoutes } from './marked-routes.js';
import type { Emit, Measure } from './measure.js';
import { pacing } from './pacing.js';
import { RouteStates } from './route-states.js';
import { spathChanges } from './spath-changes.js';

/** To add a measure, write its file, give it a table in a migration, and list it here. */
const MEASURES: Measure[] = [
  classCounts,
  spathChanges,
  dpathSpikes,
  dailyDpaths,
  exploration,
  pacing,
  damping,
  markedRoutes,
];

interface PeerState {
  /** In the order of MEASURES. */
  states: Fields[];
  routeStates: RouteStates;
  emit: Emit;
}

export type SavedMeasures = { route_states: Int32Array; measures: { [name: string]: Fields } };

/** Runs every measure over each peer's settled updates. */
class PeerMeasures implements LanePart {
  private readonly peers = new Map<Track, PeerState>();

  constructor(private readonly lane: LaneContext) {}

  settled(track: Track, from: number, to: number, counted: boolean): void {
    const { states, routeStates, emit } = this.peers.get(track) ?? this.start(track);
    routeStates.reserve(track.table.stateRows);
    routeStates.fetch(track.log, from, to);
    const traceStart = this.lane.collector.firstTime ?? 0;
    const batch = { track, log: track.log, from, to, counted, routeStates, traceStart };
    for (let i = 0; i < MEASURES.length; i++) MEASURES[i].add(states[i], batch, emit);
  }

  session(track: Track, { source }: SessionEvent): void {
    const peer = this.peers.get(track);
    if (peer && source === 'logged') for (const measure of MEASURES) measure.sessionChanged?.(peer.routeStates);
  }

  moveAttributes(track: Track, move: Move): void {
    for (const [i, state] of this.peers.get(track)?.states.entries() ?? []) MEASURES[i].moveAttributes?.(state, move);
  }

  finish(track: Track): void {
    const peer = this.peers.get(track);
    if (peer) for (const [i, state] of peer.states.entries()) MEASURES[i].finish(state, peer.emit, track);
    this.peers.delete(track);
  }

  savePeer(track: Track): SavedMeasures | undefined {
    const peer = this.peers.get(track);
    if (!peer) return undefined;
    // With rows for the unsettled updates too, a rehearsal's copy need not grow.
    peer.routeStates.reserve(track.table.stateRows);
    const measures = Object.fromEntries(MEASURES.map(({ name }, i) => [name, peer.states[i]]));
    return { route_states: peer.routeStates.save(), measures };
  }

  loadPeer(track: Track, saved: Fields): void {
    this.start(track, saved as SavedMeasures);
  }

  private start(track: Track, saved?: SavedMeasures): PeerState {
    const peer: PeerState = {
      states: MEASURES.map((measure) => ({ ...measure.start(), ...saved?.measures[measure.name] })),
      routeStates: new RouteStates(saved?.route_states),
      emit: (table, row) => this.lane.addRow(track, table, row),
    };
    this.peers.set(track, peer);
    return peer;
  }
}

export const peerMeasures: Feature = { name: 'measures', version: 1, inLane: (lane) => new PeerMeasures(lane) };
