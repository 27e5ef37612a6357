// One FRTR round between two made-up tables, which differ in about 1% of their routes.

import { mix } from '../../dist/features/recovery/protocols/random.js';
import { Reconciler } from '../../dist/features/recovery/reconciler.js';
import { RouteSet } from '../../dist/features/recovery/route-set.js';
import { injectErrors } from '../../dist/features/recovery/simulation/faults.js';
import { atMost, figure, median } from '../measure.js';

const REPEATS = 5;
const ORIGIN = Buffer.of(0x40, 1, 1, 0);
const NEXT_HOP = Buffer.of(0x40, 3, 4, 192, 0, 2, 1);

/** As in a real table, about six routes share their attributes, and a path has two to seven ASes. */
function* routes(count) {
  for (let i = 0; i < count; i++) {
    const set = (mix(i) >>> 0) % Math.ceil(count / 6);
    const path = Buffer.alloc(4 * (2 + (set % 6)), 1);
    path.writeUInt32BE(set);
    yield {
      prefix: { address: Uint8Array.of(1 + (i >> 16), i >> 8, i, 0), length: 24 },
      attributes: Buffer.concat([ORIGIN, Buffer.of(0x40, 2, path.length + 2, 2, path.length / 4), path, NEXT_HOP]),
    };
  }
}

/** The median of several rounds, each with both ends' work and the repair of the receiver's table. */
function roundSeconds(count) {
  const sender = RouteSet.from(routes(count));
  const receiver = injectErrors(sender, 'mixed', 0.01, 1);
  const times = Array.from({ length: REPEATS }, (_, seed) => {
    const began = performance.now();
    const { table } = new Reconciler('frtr', { seed }).round(sender, receiver);
    const seconds = (performance.now() - began) / 1000;
    if (sender.differences(table) > sender.differences(receiver) / 10) throw new Error('the round repaired too little');
    return seconds;
  });
  return median(times);
}

export default function frtr() {
  const small = roundSeconds(113_000);
  const growth = roundSeconds(1_000_000) / small;
  return [
    atMost(0.5, figure('FRTR round, 113,000 routes', small, 's')),
    atMost(12, figure('FRTR round, a million routes, against that', growth, 'times')),
  ];
}
