import { MINUTE } from '../../../base/time.js';
import type { Feature } from '../../../engine/feature.js';
import type { Incident } from '../../../features/incidents/incident.js';
import { LiveIncidents } from '../../../features/incidents/live.js';
import type { SideData } from '../../../features/incidents/side/side-data.js';

/** The detector forgets an incident an hour after its end, and in a file that hour passes in an instant. */
const COLLECTED_EVERY = 10 * MINUTE;
/** The most of the time that goes into judging incidents when asked. During a large event, judging is slow. */
const JUDGING_SHARE = 0.1;

/** The incident detector, and what it has found since it was last asked. */
export class IncidentChanges {
  private readonly detector = new LiveIncidents();
  private readonly changed = new Map<string, Incident>();
  private judgingDue = 0;

  readonly feature: Feature = {
    ...this.detector.feature,
    detachableReducer: (...given) => {
      const reducer = (this.detector.feature as Required<Feature>).detachableReducer(...given);
      const tick = reducer.tick?.bind(reducer);
      let collectedAt = 0;
      reducer.tick = (time) => {
        if (time - collectedAt >= COLLECTED_EVERY) {
          this.collect();
          collectedAt = time;
        }
        tick?.(time);
      };
      return reducer;
    },
  };

  constructor(private readonly side: SideData) {}

  /** Unless `isUrgent`, the latest changes may be left for a later call. */
  take(isUrgent: boolean): Incident[] {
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
    for (const incident of this.detector.takeChanged(this.side)) this.changed.set(incident.id, incident);
  }
}
