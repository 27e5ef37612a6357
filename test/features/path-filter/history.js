import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Feeds } from '../../../src/features/path-filter/replay/feeds.js';
import { answerNow, replayEach } from '../../../src/features/path-filter/replay/plan.js';
import { targetRows } from '../../../src/features/path-filter/views/totals.js';
import { parseTarget } from '../../../src/features/path-filter/watch-list.js';
import { tempDir } from '../../support/data.js';

export const NET = '192.0.2.0/24';

export const announce = (time, path, prefix = NET, pathId = 0) => ({ kind: 'announce', time, prefix, pathId, path });
export const withdraw = (time, prefix = NET, pathId = 0) => ({ kind: 'withdraw', time, prefix, pathId, path: '' });
export const fault = (time, kind) => ({ kind, time });

/** A RIB dump's routes, as `{ prefix: path }`. */
export function rib(time, routes, complete = [4]) {
  return {
    kind: 'table',
    time,
    routes: Object.entries(routes).map(([prefix, path]) => announce(0, path, prefix)),
    complete,
  };
}

/** Replays one list of events for each peer. The peers are AS1 at 203.0.113.1, AS2 at 203.0.113.2 and so on. */
export function replayPeers(eventLists, { start = 0, end, targets = ['192.0.2.1'], ...options }) {
  const histories = eventLists.map((events, i) => ({
    peer: { collector: 'test', ip: `203.0.113.${i + 1}`, asn: i + 1 },
    start,
    end,
    events,
  }));
  const parsed = targets.map((target) => (typeof target === 'string' ? parseTarget(target) : target));
  const replays = [];
  answerNow(replayEach(parsed, [new Feeds(histories, parsed)], options, (replay) => replays.push(replay)));
  return replays[0];
}

export const replayOne = (events, options) => replayPeers([events], options);

/** The first target's seeded, accepted and rejected, then its observed, reachable and filtered seconds. */
export const figures = (replay) => Object.values(targetRows(replay)[0]).slice(2);

export function textFile(content, name = 'file.txt') {
  const path = join(tempDir(), name);
  writeFileSync(path, content);
  return path;
}
