/** The thread of every lane but the first. */
import { serve } from '../../base/serve.js';
import { copyBytes } from '../../base/shared-rooms.js';
import type { Feature } from '../../engine/feature.js';
import { openReading, type Reading } from '../../engine/reading/reading.js';
import { featuresFor } from '../features.js';
import { postFailure } from './bulletin.js';
import { Lane } from './lane.js';
import type { Answer, Order } from './script.js';

/** The first orders of all are `start` and `begin`. */
let number: number;
let features: Feature[];
let lane: Lane;
const readings = new Map<number, Reading>();
const readingOf = ({ reading }: { reading: number }): Reading => readings.get(reading) as Reading;
let durable: Promise<unknown>;
let failure: unknown;

let chunkRoom = Buffer.alloc(0);

/** Readers copy what they keep. */
function ownCopy(chunk: Uint8Array): Buffer {
  if (chunk.length > chunkRoom.length) chunkRoom = Buffer.allocUnsafeSlow(2 * chunk.length);
  return copyBytes(chunk, chunkRoom);
}

async function obey(order: Order, answer: Answer): Promise<void> {
  switch (order.to) {
    case 'start': {
      const known = featuresFor(order.settings);
      features = order.features.map((name) => known.find((feature) => feature.name === name) as Feature);
      number = order.lane;
      break;
    }
    case 'begin':
      lane = new Lane(order.round, number, features);
      break;
    case 'open':
      readings.set(order.reading, await openReading(order.spec, (name) => lane.collector(name).classifier, false));
      break;
    case 'push':
      readingOf(order).push(ownCopy(order.chunk));
      break;
    case 'call':
      Reflect.apply(readingOf(order)[order.call], readingOf(order), order.args);
      break;
    case 'account':
      answer.account = await (order.closes ? readingOf(order).close() : readingOf(order).account());
      if (order.closes) readings.delete(order.reading);
      break;
    case 'seal':
      answer.sealed.push(lane.seal());
      break;
    case 'flush':
      answer.saved = lane.flush();
      break;
    case 'save':
      durable = lane.save(order.stem);
      break;
    case 'rehearse':
      answer.rehearsed = lane.rehearse();
      break;
    case 'sync':
      await durable;
  }
}

serve<Order[], Answer>(async (script) => {
  const answer: Answer = { sealed: [], updates: 0, routes: 0 };
  try {
    if (failure) throw failure;
    for (const order of script) await obey(order, answer);
  } catch (error) {
    failure = error;
    if (lane?.round.bulletin) postFailure(lane.round.bulletin, error);
    throw error;
  }
  return { ...answer, updates: lane?.updates ?? 0, routes: lane?.routes ?? 0 };
});
