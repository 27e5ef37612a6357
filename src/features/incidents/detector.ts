import type { Feature } from '../../engine/feature.js';
import { Detector } from './detect/reducer.js';

/** Looks for hijacks, leaks and outages, and stores what it finds for `bgptrace incidents` to judge. It follows the map. */
export const incidentDetector: Feature = {
  name: 'incidents',
  version: 2,
  reducer: (context, saved, version) => new Detector(context, saved, version),
};
