import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Feature } from '../../engine/feature.js';

/** Counts updates by class for the metrics, as their classes become final. */
export class ClassTotals {
  private readonly counts = CLASS_NAMES.map(() => 0);

  readonly feature: Feature = {
    name: 'class-totals',
    version: 1,
    inLane: ({ isRehearsal }) => ({
      settled: ({ log }, from, to, counted) => {
        if (counted && !isRehearsal) for (let i = from; i < to; i++) this.counts[log.classOf(i)]++;
      },
    }),
  };

  byName(): Record<string, number> {
    return Object.fromEntries(CLASS_NAMES.map((name, i) => [name, this.counts[i]]));
  }
}
