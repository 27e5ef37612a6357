import type { Collector } from '../../../engine/collector.js';
import type { Listener } from '../../../engine/listener.js';
import type { Results } from '../../../engine/results.js';
import type { Move } from '../../../engine/tables/attribute-pool.js';
import type { Track } from '../../../engine/track.js';
import { classCounts } from './class-counts.js';
import { dailyDpaths } from './daily-dpaths.js';
import { damping } from './damping.js';
import { dpathSpikes } from './dpath-spikes.js';
import { exploration } from './exploration.js';
import { markedRoutes } from './marked-routes.js';
import type { Emit, Measure } from './measure.js';
import { pacing } from './pacing.js';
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

/** Runs every measure over each peer's settled updates. */
export class PeerMeasures implements Listener {
  constructor(
    private readonly collector: Collector,
    private readonly results: Results,
  ) {}

  settled(track: Track, from: number, to: number, counted: boolean): void {
    const { history } = track;
    history.reserve(track.table.histories);
    history.fetch(track.log, from, to);
    const batch = { track, log: track.log, from, to, counted, history, traceStart: this.collector.firstTime ?? 0 };
    const emit = this.emitter(track);
    for (const measure of MEASURES) {
      track.measures[measure.name] ??= measure.start();
      measure.add(track.measures[measure.name], batch, emit);
    }
  }

  moveAttributes(track: Track, move: Move): void {
    for (const measure of this.started(track)) measure.moveAttributes?.(track.measures[measure.name], move);
  }

  finish(): void {
    for (const track of this.collector.allTracks()) {
      for (const measure of this.started(track))
        measure.finish(track.measures[measure.name], this.emitter(track), track);
    }
  }

  private started(track: Track): Measure[] {
    return MEASURES.filter(({ name }) => name in track.measures);
  }

  private emitter(track: Track): Emit {
    return (table, row) => {
      row.peer_id = this.results.peerId(track);
      this.results.addSoon(table, row);
    };
  }
}
