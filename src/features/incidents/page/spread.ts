/** The impact of a leak, or of a hijack or a forged path with several prefixes. */
import { groupBy, sum } from '../../../base/grouping.js';
import { counted, formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import type { Block } from '../../../output/page/model.js';
import { sentences, stamp } from '../../../output/words.js';
import { heightOf, stepsOf, wavesOf } from '../../history/page/spells.js';
import { countsFigure } from '../../history/page/visibility.js';
import type { NameOf } from '../../history/story/turn-words.js';
import type { Period, Subject } from '../../history/views/subject.js';
import type { Steps } from '../../history/views/visibility.js';
import type { Incident } from '../incident.js';
import { countAt, type Impact, longTable } from './impact.js';
import { type Taken, takenPrefixes } from './suspect-routes.js';
import { marksOf } from './window.js';

const prefixes = (count: number): string => counted(count, 'prefix', 'prefixes');

/** Among equals the longest comes first, which more-specifics are the least likely to hide. */
const widestFirst = (a: Taken, b: Taken): number =>
  b.peers.size - a.peers.size || b.length - a.length || (a.prefix < b.prefix ? -1 : 1);

function leakEvents(incident: Incident, steps: Steps, period: Period, nameOf: NameOf): Impact['events'] {
  const { start, end } = incident;
  const leaker = nameOf(incident.suspect as number);
  const height = heightOf(steps);
  const last = steps.falls[steps.falls.length - 1];
  const left = (time: number): string =>
    `${counted(countAt(steps, time), 'prefix is', 'prefixes are')} still leaked at some peer.`;
  const events: Impact['events'] = [[start, `The leak begins: a peer first has a route that ${leaker} leaked.`]];
  if (height.count > 1)
    events.push([
      wavesOf(steps, height.count)[0].start,
      `It is at its height, with ${prefixes(height.count)} leaked at once.`,
    ]);
  if (end !== null && end < period.end) {
    const most = 'The leak counts as over, since nearly all its routes have gone.';
    events.push([
      end,
      countAt(steps, end) > 0 ? `${most} ${left(end)}` : `The leak is over: no peer has a route that ${leaker} leaked.`,
    ]);
  }
  if (last === period.end) events.push([last - 1, `The time shown ends here. ${left(last - 1)}`]);
  else if (last > incident.seenUntil) events.push([last, `No peer has a route that ${leaker} leaked any more.`]);
  return events.sort((a, b) => a[0] - b[0]);
}

function victimsTable(taken: Taken[], incident: Incident, nameOf: NameOf): Block[] {
  const hits = taken.flatMap((one) => [...one.origins].map((asn) => ({ asn, one })));
  const victims = [...groupBy(hits, ({ asn }) => asn)]
    .map(([asn, own]) => ({ asn, own: own.map(({ one }) => one), routes: sum(own, ({ one }) => one.peers.size) }))
    .sort((a, b) => b.routes - a.routes || b.own.length - a.own.length || a.asn - b.asn);
  const grid = gridOf(victims, [
    ['Origin', ({ asn }) => nameOf(asn), 'name'],
    ['Prefixes', ({ own }) => own.length],
    ['Peers', ({ own }) => new Set(own.flatMap(({ peers }) => [...peers])).size],
    ['Routes', ({ routes }) => routes],
    ['Best-seen prefix', ({ own }) => own[0].prefix, 'name'],
  ]);
  const note = sentences(
    'The most leaked routes come first: one is a prefix at a peer. The peers are those that had any.',
    victims.length !== incident.victimCount &&
      `This counts the routes in the time shown that took the leak's way; the detector counted ${counted(incident.victimCount, 'origin')}.`,
  );
  return longTable(`The leaked routes had ${counted(victims.length, 'origin')}`, note, grid);
}

function prefixTable(taken: Taken[], incident: Incident, { end }: Period, nameOf: NameOf): Block[] {
  const owners = incident.owners();
  const grid = gridOf(taken, [
    ['Prefix', ({ prefix }) => prefix, 'name'],
    ['Usual origin', ({ prefix }) => (owners.has(prefix) ? nameOf(owners.get(prefix) as number) : null), 'name'],
    ['Peers', ({ peers }) => peers.size],
    ['First seen', ({ spells }) => stamp(spells[0]), 'name'],
    [
      'Gone',
      ({ spells }) => (spells.at(-1) === end ? `not by ${stamp(end - 1)}` : stamp(spells[spells.length - 1])),
      'name',
    ],
  ]);
  return longTable(
    `The ${formatCount(taken.length)} prefixes`,
    'The peers and the times are those of the suspect routes.',
    grid,
  );
}

/** Undefined if the history has none of the routes. */
export function spreadImpact(window: Subject, incident: Incident, nameOf: NameOf): Impact | undefined {
  const taken = takenPrefixes(window, incident).sort(widestFirst);
  if (taken.length === 0) return undefined;
  const { period } = window;
  const isLeak = incident.kind === 'leak';
  const steps = stepsOf(taken.map(({ spells }) => spells));
  const figure = countsFigure(window, period, {
    title: isLeak ? 'Prefixes leaked' : 'Prefixes affected',
    unit: 'prefixes',
    meaning: `The line counts the prefixes for which some peer has a ${isLeak ? 'leaked' : 'suspect'} route`,
    series: [{ label: isLeak ? 'Leaked prefixes' : 'Affected prefixes', colour: 'alarm', steps }],
    marks: marksOf(incident),
  });
  const [widest] = taken;
  return isLeak
    ? {
        figure,
        events: leakEvents(incident, steps, period, nameOf),
        blocks: () => victimsTable(taken, incident, nameOf),
        sample: { prefix: widest.prefix, why: 'No prefix was leaked to more peers.', owner: [...widest.origins][0] },
      }
    : {
        figure,
        events: [],
        blocks: () => prefixTable(taken, incident, period, nameOf),
        sample: {
          prefix: incident.prefix,
          why: 'It has the highest score.',
          owner: incident.owners().get(incident.prefix),
        },
      };
}
