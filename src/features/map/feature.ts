import type { Feature } from '../../engine/feature.js';
import { MapLane } from './learn/lane.js';
import { Learner } from './learn/learner.js';

/** Learns which origins, links and transits the routes have, and for how long. */
export const mapFeature: Feature = {
  name: 'map',
  version: 1,
  // What the end of a trace would settle is in the map only once it is settled.
  inLane: (context) => (context.isRehearsal ? {} : new MapLane(context)),
  reducer: (context, saved) => new Learner(context, saved),
};
