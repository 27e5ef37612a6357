import type { Feature } from '../../engine/feature.js';
import { HistoryWriter } from './writer/history-writer.js';

/** Keeps every update. Each lane writes segments of its own peers, so nothing crosses threads but their names. */
export const historyFeature: Feature = {
  name: 'history',
  version: 1,
  inLane: (context) => new HistoryWriter(context),
};
