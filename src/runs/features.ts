import type { Feature } from '../engine/feature.js';
import { peerMeasures } from '../features/churn/measures/peer-measures.js';
import { originConflicts } from '../features/churn/origin-conflicts.js';
import { prefixCounts } from '../features/churn/prefix-counts.js';
import { historyFeature } from '../features/history/feature.js';
import { incidentDetector } from '../features/incidents/detector.js';
import { mapFeature } from '../features/map/feature.js';
import { type Watched, watcher } from '../features/path-filter/watcher.js';
import { transferCosts } from '../features/recovery/transfer-costs.js';
import { sessionRecords } from '../features/sessions/session-records.js';

/** Plain data, so that each lane can make the same features. */
export interface FeatureSettings {
  watched: Watched;
  /** False leaves the history out. */
  history?: boolean;
}

/** Only the settings, out of options that cannot all be sent to a thread. */
export const featureSettingsOf = ({ watched, history }: FeatureSettings): FeatureSettings => ({ watched, history });

/** All that follows the engine in an analysis. */
export function featuresFor({ watched, history = true }: FeatureSettings): Feature[] {
  const always = [
    peerMeasures,
    prefixCounts,
    originConflicts,
    sessionRecords(transferCosts),
    watcher(watched),
    mapFeature,
    incidentDetector,
  ];
  return history ? [...always, historyFeature] : always;
}
