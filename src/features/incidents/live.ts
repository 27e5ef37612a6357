import { MINUTE } from '../../base/time.js';
import type { DetachedContext, Feature } from '../../engine/feature.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { SideTimeline } from '../side/side-data.js';
import { Detector } from './detect/reducer.js';
import { incidentDetector } from './detector.js';
import type { Found } from './findings.js';
import type { Incident } from './incident.js';
import { judge } from './judge/judge.js';

/** The detector forgets an incident an hour after its end, and in a file that hour passes in an instant. */
const COLLECTED_EVERY = 10 * MINUTE;
/** The most of the time that goes into judging incidents when asked. During a large event, judging is slow. */
const JUDGING_SHARE = 0.1;

/** A detector that notes its changes, and has them collected before it can forget them. */
class LiveDetector extends Detector {
  private collectedAt = 0;

  constructor(
    context: DetachedContext,
    saved: Fields | undefined,
    private readonly collect: () => void,
  ) {
    super(context, saved);
    this.noteChanges();
  }

  override tick(time: number): void {
    if (time - this.collectedAt >= COLLECTED_EVERY) {
      this.collect();
      this.collectedAt = time;
    }
    super.tick(time);
  }
}

/** The detector for a run that wants to hear of incidents while they happen. They are judged as stored ones are. */
export class LiveIncidents {
  /** It takes the place of `incidentDetector`, and saves and stores the same. */
  readonly feature: Feature = {
    ...incidentDetector,
    detachableReducer: (context, saved) => {
      if (context.isRehearsal) return new Detector(context, saved);
      const detector = new LiveDetector(context, saved, () => this.collect());
      this.detectors.set(context.collectorName, detector);
      return detector;
    },
  };
  private readonly detectors = new Map<string, Detector>();
  private readonly changed = new Map<string, Incident>();
  private judgingDue = 0;

  constructor(private readonly sideAt: SideTimeline) {}

  /**
   * The incidents that may have changed since the last call. The first call gives all that the detectors still follow.
   * Unless `isUrgent`, the latest changes may be left for a later call.
   */
  takeChanged(isUrgent: boolean): Incident[] {
    const began = performance.now();
    if (isUrgent || began >= this.judgingDue) {
      this.collect();
      this.judgingDue = began + (performance.now() - began) / JUDGING_SHARE;
    }
    const incidents = [...this.changed.values()];
    this.changed.clear();
    return incidents;
  }

  private collect(): void {
    const detectors = [...this.detectors.values()];
    const changes = detectors.map((detector) => detector.takeChanges());
    const suspects = new Set(changes.flatMap((change) => change.suspects));
    const origins = new Set(changes.flatMap((change) => change.origins));
    const hasSurged = changes.some((change) => change.hasSurged);
    if (suspects.size + origins.size === 0 && !hasSurged) return;
    const fromAll = <Row>(rowsOf: (detector: Detector) => Row[]): Found<Row>[] =>
      detectors.flatMap((detector) =>
        rowsOf(detector).map((row) => ({ ...row, collector: detector.context.collectorName })),
      );
    const findings = {
      routes: fromAll(({ episodes, now }) => episodes.rows(now, suspects)),
      surges: fromAll(({ surges, now }) => surges.rows(now)),
      losses: fromAll(({ losses, now }) => losses.rows(now)),
      peerAses: new Set(detectors.flatMap(({ context }) => context.peers.map(({ asn }) => asn))).size,
    };
    const hasChanged = ({ kind, victims }: Incident): boolean =>
      kind === 'leak' ? hasSurged : kind !== 'outage' || origins.has(victims[0] | 0);
    for (const incident of judge(findings, this.sideAt).filter(hasChanged)) this.changed.set(incident.id, incident);
  }
}
