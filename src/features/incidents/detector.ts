import type { Feature } from '../../engine/feature.js';
import { DetectorLane } from './detect/lane.js';
import { Detector } from './detect/reducer.js';

/** Looks for hijacks, leaks and outages, and stores what it finds for `bgptrace incidents` to judge. */
export const incidentDetector: Feature = {
  name: 'incidents',
  version: 1,
  inLane: (context) => new DetectorLane(context),
  detachableReducer: (context, saved) => new Detector(context, saved),
};
