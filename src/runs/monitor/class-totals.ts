import { CLASS_NAMES } from '../../base/update-classes.js';
import type { Feature } from '../../engine/feature.js';

/** Counts updates by class for the metrics, as their classes become final. */
export class ClassTotals {
  private readonly counts = CLASS_NAMES.map(() => 0);

  readonly feature: Feature = {
    name: 'class-totals',
    version: 1,
    inLane: () => {
      // What a checkpoint settles is provisional, and is settled again after it.
      let isClosing = false;
      return {
        flush: () => {
          isClosing = true;
        },
        settled: ({ log }, from, to, counted) => {
          if (counted && !isClosing) for (let i = from; i < to; i++) this.counts[log.classOf(i)]++;
        },
      };
    },
  };

  byName(): Record<string, number> {
    return Object.fromEntries(CLASS_NAMES.map((name, i) => [name, this.counts[i]]));
  }
}
