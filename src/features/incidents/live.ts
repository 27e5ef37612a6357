import type { Feature } from '../../engine/feature.js';
import { Detector } from './detect/reducer.js';
import { incidentDetector } from './detector.js';
import type { Found } from './findings.js';
import type { Incident } from './incident.js';
import { judge } from './judge/judge.js';
import type { SideData } from './side/side-data.js';

/** The detector for a run that wants to hear of incidents while they happen. They are judged as stored ones are. */
export class LiveIncidents {
  /** It takes the place of `incidentDetector`, and saves and stores the same. */
  readonly feature: Feature = {
    ...incidentDetector,
    detachableReducer: (context, saved) => {
      const detector = new Detector(context, saved);
      this.detectors.set(context.collectorName, detector);
      detector.noteChanges();
      return detector;
    },
  };
  private readonly detectors = new Map<string, Detector>();

  /** The incidents that may have changed since the last call. The first call gives all that the detectors still follow. */
  takeChanged(side: SideData): Incident[] {
    const detectors = [...this.detectors.values()];
    const changes = detectors.map((detector) => detector.takeChanges());
    const suspects = new Set(changes.flatMap((change) => change.suspects));
    const origins = new Set(changes.flatMap((change) => change.origins));
    const hasSurged = changes.some((change) => change.hasSurged);
    if (suspects.size + origins.size === 0 && !hasSurged) return [];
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
    return judge(findings, side).filter(hasChanged);
  }
}
