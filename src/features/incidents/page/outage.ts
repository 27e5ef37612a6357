/** The impact of an outage: when each lost prefix was down, and which upstreams had carried them. */
import { groupBy } from '../../../base/grouping.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import { counted, formatCount } from '../../../output/cells.js';
import { gridOf } from '../../../output/page/grid.js';
import type { Block } from '../../../output/page/model.js';
import { lengthOf, sentences, stamp } from '../../../output/words.js';
import { LOST, setsRoute } from '../../history/format/layout.js';
import { someOf } from '../../history/notes.js';
import { heightOf, middleOf, periodsOf, type Spells, secondsIn, stepsOf, wavesOf } from '../../history/page/spells.js';
import { countsFigure } from '../../history/page/visibility.js';
import { changesByPrefix, type RouteChanges } from '../../history/reader/by-route.js';
import { originatedPrefixes } from '../../history/route-events.js';
import { clockOf, type NameOf } from '../../history/story/turn-words.js';
import { neighbourOf, SETTLING } from '../../history/views/neighbour-uses.js';
import type { Period, Subject } from '../../history/views/subject.js';
import type { Steps } from '../../history/views/visibility.js';
import { BACK_SHARE, CALM, CALM_WHEN_LOST, LOST_SHARE, STABLE } from '../detect/visibility.js';
import type { Incident } from '../incident.js';
import { countAt, type Impact, longTable } from './impact.js';
import { marksOf } from './window.js';

const UPSTREAMS_NAMED = 6;
const WAVES_TOLD = 4;

interface Lost {
  prefix: string;
  /** When it was down, from the outage's start on. */
  spells: Spells;
  /** When some peer had it through each upstream. */
  uses: (Period & { asn: number })[];
  /** The peers that had it just before the outage. */
  peers: number;
}

const prefixes = (count: number): string => counted(count, 'prefix', 'prefixes');

/** By the detector's rule, on the routes of all the outage's collectors. */
function downSpells(routes: RouteChanges[], { start, end }: Period): Spells {
  const steps = routes.flatMap((changes) =>
    changes.flatMap(({ time, kind }, i) => {
      const gain = Number(setsRoute(kind)) - Number(i > 0 && setsRoute(changes[i - 1].kind));
      return gain === 0 ? [] : { time, gain, isDropped: kind === LOST };
    }),
  );
  const spells: Spells = [];
  let [count, usual, changedAt] = [0, 0, 0];
  for (const { time, gain, isDropped } of steps.sort((a, b) => a.time - b.time)) {
    const isDown = spells.length % 2 === 1;
    if (time - changedAt > (isDown ? CALM_WHEN_LOST : CALM)) usual = count;
    changedAt = time;
    count += gain;
    usual = Math.max(usual - Number(isDropped), count);
    if (isDown ? gain > 0 && count > BACK_SHARE * usual : gain < 0 && !isDropped && count <= LOST_SHARE * usual)
      spells.push(time);
  }
  if (spells.length % 2 === 1) spells.push(end);
  return periodsOf(spells).flatMap((spell) => (spell.end > start ? [Math.max(start, spell.start), spell.end] : []));
}

function lostPrefixes({ history, period, filters }: Subject, incident: Incident, prefix: Prefix[]): Lost[] {
  if (prefix.length === 0) return [];
  const [origin] = incident.victims;
  const selection = { collector: filters.collector, prefix, end: period.end };
  const lost: Lost[] = [];
  for (const { prefix, routes } of changesByPrefix(history, selection)) {
    const spells = isUnicast(prefix.family) ? downSpells(routes, { start: incident.start, end: period.end }) : [];
    if (spells.length === 0) continue;
    const held = routes.flatMap((changes) =>
      changes.flatMap((entry, i) => {
        const end = changes[i + 1]?.time ?? period.end;
        return end > period.start && setsRoute(entry.kind) && entry.originAsn === origin ? { entry, end } : [];
      }),
    );
    const uses = held.map(({ entry, end }) => ({ asn: neighbourOf(entry, origin), start: entry.time, end }));
    const before = held.filter(({ entry }) => entry.time < incident.start).map(({ entry }) => entry.peer);
    lost.push({ prefix: prefix.text, spells, uses: uses.filter(({ asn }) => asn !== 0), peers: new Set(before).size });
  }
  return lost;
}

/** The origin's other prefixes that went down in the outage. The detector leaves out those that were new. */
function uncounted(window: Subject, incident: Incident): Steps {
  const { history, period, filters } = window;
  const listed = new Set(incident.prefixes());
  const families = new Set([...listed].map((text) => text.includes(':')));
  const others = originatedPrefixes(history, incident.victims, {
    collector: filters.collector,
    end: period.end,
  }).filter((prefix) => !listed.has(formatPrefix(prefix)) && families.has(formatPrefix(prefix).includes(':')));
  const since = incident.start - SETTLING;
  return stepsOf(
    lostPrefixes(window, { ...incident, start: since }, others).map(({ spells, uses }) =>
      periodsOf(spells)
        .filter(({ start }) => start > since && uses.some((use) => use.start <= start && start <= use.end))
        .flatMap(({ start, end }) => [start, end]),
    ),
  );
}

/** How many of the lost prefixes some peer had through each upstream: at any time before the outage, at its worst, and at last. */
function upstreamsOf(lost: Lost[], start: number, worst: number, last: number) {
  const uses = lost.flatMap(({ prefix, uses: own }) => own.map((use) => ({ ...use, prefix })));
  return [...groupBy(uses, ({ asn }) => asn)]
    .map(([asn, own]) => {
      const count = (counts: (use: Period) => boolean): number =>
        new Set(own.filter(counts).map(({ prefix }) => prefix)).size;
      const at = (time: number): number => count((use) => use.start <= time && time < use.end);
      const leftAt = own.reduce((latest, { end }) => (end <= worst ? Math.max(latest, end) : latest), 0);
      return { asn, leftAt, before: count((use) => use.start < start), worst: at(worst), last: at(last) };
    })
    .filter((one) => one.before + one.worst + one.last > 0)
    .sort((a, b) => b.before - a.before || b.last - a.last || a.asn - b.asn);
}

function lostTable(lost: Lost[], { start, prefixCount }: Incident, { end }: Period): Block[] {
  const longestFirst = lost.toSorted((a, b) => secondsIn(b.spells) - secondsIn(a.spells));
  const back = ({ spells }: Lost): string =>
    spells.at(-1) === end ? `not by ${clockOf(end - 1, start)}` : clockOf(spells[spells.length - 1], start);
  const grid = gridOf(longestFirst, [
    ['Prefix', ({ prefix }) => prefix, 'name'],
    ['Lost', ({ spells }) => clockOf(spells[0], start), 'name'],
    ['Back', back, 'name'],
  ]);
  const note = sentences(
    'Those that were down longest come first. The times are the first loss and the last return.',
    `A prefix counts only if it had been in view for ${lengthOf(STABLE)}.`,
    lost.length < prefixCount && `${formatCount(prefixCount - lost.length)} more were lost at some collectors only.`,
  );
  return longTable(`${prefixes(lost.length)} ${lost.length > 1 ? 'were' : 'was'} lost`, note, grid);
}

/** A line for each time that half of the lost prefixes or more were down, if there were several, and always one for the worst. */
function waveEvents(
  { prefixCount, seenUntil }: Incident,
  steps: Steps,
  others: Steps,
  period: Period,
): Impact['events'] {
  const most = heightOf(steps).count;
  const waves = wavesOf(steps, Math.min(most, prefixCount / 2));
  const worst = waves.find(({ count }) => count === most);
  const during = waves.filter((wave) => wave === worst || wave.start <= seenUntil);
  const told = during.toSorted((a, b) => b.count - a.count || b.end - b.start - (a.end - a.start));
  const lines = during.filter((wave) => wave === worst || told.indexOf(wave) < WAVES_TOLD);
  if (most === 1 && lines.length === 1) return [];
  return lines.map((wave) => {
    const { count, highest, end } = wave;
    const more = countAt(others, highest);
    const down =
      `with ${prefixes(count)} down${count > 1 ? ' at once' : ''}` +
      `${more > 0 ? `, and ${formatCount(more)} more that the outage does not count` : ''}.`;
    const untold = wave === lines.at(-1) && during.length - lines.length;
    return [
      highest,
      sentences(
        `It is ${wave === worst && most > 1 ? 'at its worst' : wave === during[0] ? 'down' : 'down again'}, ${down}`,
        end < period.end &&
          end < seenUntil &&
          `${prefixCount > 1 ? 'Most are' : 'It is'} back by ${clockOf(end, highest)}.`,
        !!untold && `${counted(untold, 'other loss is', 'other losses are')} not listed.`,
      ),
    ];
  });
}

function eventsOf(incident: Incident, steps: Steps, period: Period, name: string): Impact['events'] {
  const { start, end, prefixCount } = incident;
  const last = steps.falls[steps.falls.length - 1];
  const down = (time: number): string => {
    const count = countAt(steps, time);
    if (prefixCount === 1) return `The prefix is ${count > 0 ? 'still down' : 'back'}.`;
    return count === 0
      ? 'All the prefixes are back.'
      : `${formatCount(count)} of the ${prefixes(prefixCount)} ${count > 1 ? 'are' : 'is'} still down.`;
  };
  const events: Impact['events'] = [
    [start, `The outage begins: ${name} loses ${prefixCount > 1 ? 'a first prefix' : incident.prefix}.`],
  ];
  if (end !== null && end < period.end)
    events.push([
      end,
      `The outage ${countAt(steps, end) > 0 ? 'counts as over, since most of what was lost is back or replaced' : 'is over'}. ${down(end)}`,
    ]);
  if (last === period.end) events.push([last - 1, `The time shown ends here. ${down(last - 1)}`]);
  else if (last > incident.seenUntil) events.push([last, down(last)]);
  return events;
}

/** Undefined if the history shows no loss. */
export function outageImpact(window: Subject, incident: Incident, nameOf: NameOf): Impact | undefined {
  const lost = lostPrefixes(window, incident, incident.prefixes().map(parsePrefix));
  const steps = stepsOf(lost.map(({ spells }) => spells));
  const height = heightOf(steps);
  if (height.count === 0) return undefined;
  const { period } = window;
  const { start, victims } = incident;
  const [worst, last] = [middleOf(height), period.end - 1];
  const upstreams = upstreamsOf(lost, start, worst, last);
  const went = upstreams.filter((one) => one.before > 0 && one.worst === 0 && one.leftAt >= start);
  const events = [
    ...eventsOf(incident, steps, period, nameOf(victims[0])),
    ...waveEvents(incident, steps, uncounted(window, incident), period),
  ];
  if (went.length > 0)
    events.push([
      Math.max(...went.map(({ leftAt }) => leftAt)),
      `No peer has a lost prefix through the upstream${went.length > 1 ? 's' : ''} ${someOf(
        went.map(({ asn }) => nameOf(asn)),
        UPSTREAMS_NAMED,
      )} any more.`,
    ]);
  const upstreamTable = (): Block[] =>
    longTable(
      lost.length > 1 ? 'Their upstreams' : 'Its upstreams',
      'How many of the lost prefixes some peer had through each one.',
      gridOf(upstreams, [
        ['Upstream', ({ asn }) => nameOf(asn), 'name'],
        [`From ${stamp(period.start, 16).slice(11)} to the start`, (one) => one.before],
        [`At ${clockOf(worst, start)}`, (one) => one.worst],
        [`At ${clockOf(last, start)}`, (one) => one.last],
      ]),
    );
  const isDown = ({ spells }: Lost): boolean =>
    periodsOf(spells).some((spell) => spell.start <= worst && worst < spell.end);
  const sample = lost.filter(isDown).reduce((best, one) => (one.peers > best.peers ? one : best));
  return {
    figure: countsFigure(window, period, {
      title: 'Prefixes down',
      unit: 'prefixes',
      meaning: 'The line counts the lost prefixes that are down',
      series: [{ label: 'Prefixes down', colour: 'alarm', steps }],
      marks: marksOf(incident),
      notes: [
        `A prefix is down when ${100 * LOST_SHARE}% of its routes or fewer are left, until over ${100 * BACK_SHARE}% are back.`,
      ],
    }),
    events: events.sort((a, b) => a[0] - b[0]),
    blocks: () => [...lostTable(lost, incident, period), ...(upstreams.length > 0 ? upstreamTable() : [])],
    sample: {
      prefix: sample.prefix,
      why: 'It is the best-seen of those that were down at the worst time. The slider starts before the outage.',
      owner: victims[0],
      moment: Math.max(period.start, start - SETTLING),
    },
  };
}
