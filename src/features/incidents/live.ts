import { MINUTE } from '../../base/time.js';
import type { Feature, ReducerContext } from '../../engine/feature.js';
import type { RpkiSet } from '../../sources/rpki/set.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { SideTimeline } from '../side/side-data.js';
import { Detector } from './detect/reducer.js';
import { liveWitnesses } from './detect/witnesses.js';
import { incidentDetector } from './detector.js';
import type { Findings, Found } from './findings.js';
import type { Incident } from './incident.js';
import { judge } from './judge/judge.js';

/** The detector forgets an incident an hour after its end, and in a file that hour passes in an instant. */
const COLLECTED_EVERY = 10 * MINUTE;
/** The most of the time that goes into judging incidents when asked. During a large event, judging is slow. */
const JUDGING_SHARE = 0.1;
/** The same, for judging all of them again. A cache may have a new set each minute. */
const REJUDGING_SHARE = 0.01;

/** A detector that notes its changes, and has them collected before it can forget them. */
class LiveDetector extends Detector {
  private collectedAt = 0;

  constructor(
    context: ReducerContext,
    saved: Fields | undefined,
    version: number,
    private readonly collect: () => void,
  ) {
    super(context, saved, version);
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
    reducer: (context, saved, version) => {
      const detector = new LiveDetector(context, saved, version, () => this.collect());
      this.detectors.set(context.collectorName, detector);
      return detector;
    },
  };
  private readonly detectors = new Map<string, Detector>();
  private readonly changed = new Map<string, Incident>();
  private judgingDue = 0;
  private rejudgingDue = 0;
  /** The live set by which all incidents were last judged. */
  private judgedBy: RpkiSet | undefined;

  /** The set of `rpki` takes the place of the side data's, and may change at any time. */
  constructor(
    private readonly sideAt: SideTimeline,
    private readonly rpki?: { readonly set: RpkiSet | undefined },
  ) {
    this.judgedBy = rpki?.set;
  }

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
    if (began >= this.rejudgingDue) this.rejudge();
    const incidents = [...this.changed.values()];
    this.changed.clear();
    return incidents;
  }

  private collect(): void {
    const { suspects, origins, hasSurged } = this.takeChanges();
    if (suspects.size + origins.size === 0 && !hasSurged) return;
    const hasChanged = ({ kind, victims }: Incident): boolean =>
      kind === 'leak' ? hasSurged : kind !== 'outage' || origins.has(victims[0] | 0);
    for (const incident of this.judged(this.findings(suspects), this.rpki?.set).filter(hasChanged))
      this.changed.set(incident.id, incident);
  }

  /** A new set may change the score of what goes on. It says nothing of what is over, and the loss of a set proves nothing. */
  private rejudge(): void {
    const { judgedBy } = this;
    const set = this.rpki?.set;
    this.judgedBy = set;
    if (set === undefined || set === judgedBy) return;
    const began = performance.now();
    this.collect();
    for (const detector of this.detectors.values()) detector.noteChanges();
    const findings = this.findings(this.takeChanges().suspects);
    const scores = new Map(this.judged(findings, judgedBy).map(({ id, score }) => [id, score]));
    for (const incident of this.judged(findings, set))
      if (incident.end === null && incident.score !== scores.get(incident.id)) this.changed.set(incident.id, incident);
    this.rejudgingDue = began + (performance.now() - began) / REJUDGING_SHARE;
  }

  private judged(findings: Findings, set: RpkiSet | undefined): Incident[] {
    return judge(findings, this.rpki ? (time) => this.sideAt(time).withRpki(set) : this.sideAt);
  }

  private takeChanges(): { suspects: Set<string>; origins: Set<number>; hasSurged: boolean } {
    const changes = [...this.detectors.values()].map((detector) => detector.takeChanges());
    return {
      suspects: new Set(changes.flatMap((change) => change.suspects)),
      origins: new Set(changes.flatMap((change) => change.origins)),
      hasSurged: changes.some((change) => change.hasSurged),
    };
  }

  private findings(suspects: Set<string>): Findings {
    const detectors = [...this.detectors.values()];
    const fromAll = <Row>(rowsOf: (detector: Detector) => Row[]): Found<Row>[] =>
      detectors.flatMap((detector) =>
        rowsOf(detector).map((row) => ({ ...row, collector: detector.scene.collectorName })),
      );
    const audiences = new Map(detectors.map(({ scene }) => [scene.collectorName, scene.peers.map(({ asn }) => asn)]));
    return {
      routes: fromAll(({ episodes, now }) => episodes.rows(now, suspects)),
      surges: fromAll(({ surges, now }) => surges.rows(now)),
      losses: fromAll(({ losses, now }) => losses.rows(now)),
      audiences: () => audiences,
      witnesses: detectors.length > 1 ? liveWitnesses(detectors.map(({ scene }) => scene)) : undefined,
    };
  }
}
