/** What the rules need besides routes: when we heard each collector, and the side data of each time. */
import { formatTime, HOUR } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import type { RpkiSet } from '../../../sources/rpki/set.js';
import type { Database } from '../../../store/database.js';
import type { History } from '../../history/reader/history.js';
import type { HistoryPeer } from '../../history/reader/segment.js';
import { sideDataAt } from '../../side/side-data.js';
import { viewOf } from '../live/inputs.js';
import { type StoredInput, storedInputs } from '../live/stored.js';
import type { Vantage } from '../rules/inputs.js';
import { trustedRelations } from '../rules/kinds/leak.js';

export interface Surroundings {
  /** In time order. */
  events: StoredInput[];
  vantageOf(peer: HistoryPeer): Vantage;
  /** What could not be checked. */
  caveats: string[];
}

interface Period {
  start: number;
  end: number;
}

/** How often we ask whether another attached file is now the nearest. */
const SIDE_STEP = HOUR;

/** A file that is far from the time would accuse routes that were right, so it is not used. */
function sideEvents(db: Database, { start, end }: Period, needsVrps: boolean, caveats: string[]): StoredInput[] {
  const events: StoredInput[] = [];
  let given: RpkiSet | undefined;
  let hasVrps = !needsVrps;
  for (let time = start; time < end; time += SIDE_STEP - (time % SIDE_STEP)) {
    const side = sideDataAt(db, time);
    const usesVrps = needsVrps && side.has('rpki') && !side.isFarOff('rpki');
    hasVrps ||= usesVrps;
    events.push({
      time,
      apply(rules) {
        rules.relations(trustedRelations(side));
        const set = usesVrps ? side.rpki : undefined;
        if (set && set !== given) rules.vrps(rules.space.vrpsIn(set));
        given = set;
      },
    });
  }
  if (!hasVrps)
    caveats.push(
      'rpki_invalid and roa_change were not checked: no VRPs of this time are attached; see `bgptrace attach`',
    );
  return events;
}

/** A monitor has stored its own, so these are only for the time before one ran. */
function hearing({ gaps, spans }: History, until: number): StoredInput[] {
  const hear = (collector: string, time: number, isHeard: boolean): StoredInput => ({
    time,
    apply: (rules) => rules.hear(collector, isHeard),
  });
  return [
    ...spans
      .filter(({ end }) => end < until && until === Number.POSITIVE_INFINITY)
      .map((span) => hear(span.collector, span.end + 1, false)),
    ...spans.filter(({ start }) => start < until).map((span) => hear(span.collector, span.start, true)),
    ...gaps
      .filter(({ start }) => start < until)
      .flatMap(({ collector, start, end }) => [
        hear(collector, start + 1, false),
        hear(collector, Math.max(start + 1, end), true),
      ]),
  ];
}

export function surroundingsOf(db: Database, history: History, whole: Period, asked: Period): Surroundings {
  const stored = storedInputs(db);
  const caveats: string[] = [];
  const gaps = history.gaps.filter(({ start, end }) => end > asked.start && start < asked.end);
  if (gaps.length > 0)
    caveats.push(
      `the inputs have ${counted(gaps.length, 'gap')}, in which nothing could be seen; ` +
        `the first is of ${gaps[0].collector}, from ${formatTime(gaps[0].start)} to ${formatTime(gaps[0].end)}`,
    );
  const events = [
    ...hearing(history, stored.events[0]?.time ?? Number.POSITIVE_INFINITY),
    ...sideEvents(db, whole, !stored.hasVrps, caveats),
    ...stored.events,
  ].sort((a, b) => a.time - b.time);
  return { events, caveats, vantageOf: ({ collector, ip, asn }) => ({ collector, ip, asn, ...viewOf(collector) }) };
}
