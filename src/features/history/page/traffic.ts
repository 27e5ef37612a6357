/** Which routes carried each peer's traffic for a target, and when. */
import { groupBy } from '../../../base/grouping.js';
import { HOUR, MINUTE } from '../../../base/time.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import { byTime, type Chronicle, chronicleOf, type Telling } from '../story/chronicle.js';
import type { Flag } from '../story/flags.js';
import { LongestMatch } from '../views/longest-match.js';
import type { Period, Subject } from '../views/subject.js';
import { moved, type Spells, united } from './spells.js';

/** With more prefixes than this, a peer's routes that share an AS path count as one. */
const MOST_PREFIXES = 16;
const MOST_TURNS = 12;
/** A page shows this much on each side of the news, as a share of their time and at least. */
const MARGIN_SHARE = 0.15;
const LEAST_MARGIN = HOUR;

export interface Route {
  peer: HistoryPeer;
  /** Empty if the prefixes are too many to tell apart. */
  prefix: string;
  path: string;
  originAsn: number;
  spells: Spells;
  /** The listed hijack that it is a part of. */
  hijack: Flag | undefined;
}

export interface Traffic extends Pick<Chronicle, 'heard' | 'prefixes' | 'upstreams'> {
  /** The time that is shown. */
  period: Period;
  routes: Route[];
  /** The prefixes that carried any traffic in the subject's time. */
  prefixCount: number;
  /** The weightiest, by time, and how many others there are. */
  turns: Telling[];
  otherTurns: number;
}

/** The time around the news, unless a start or an end was asked for. */
function focusOf(turns: Telling[], { period, filters }: Subject): Period {
  const times = turns.filter(({ isNews }) => isNews).map(({ time }) => time);
  if (times.length === 0 || (filters.start ?? filters.end) !== undefined) return period;
  const [first, last] = [times[0], times[times.length - 1]];
  const margin = Math.max(LEAST_MARGIN, (last - first) * MARGIN_SHARE);
  const round = (time: number): number => Math.round(time / MINUTE) * MINUTE;
  return { start: Math.max(period.start, round(first - margin)), end: Math.min(period.end, round(last + margin)) };
}

export function trafficOf(subject: Subject, flags: Flag[] = []): Traffic {
  const found = new Map<string, Route>();
  const prefixes = new Set<string>();
  const hijacks = flags.filter(({ fault }) => fault === 'origin');
  const match = new LongestMatch(subject, ({ peer, prefix: { text }, pathText, originAsn }: Entry, start, end) => {
    const prefix = prefixes.add(text).size > MOST_PREFIXES ? '' : text;
    const hijack = hijacks.find(
      (one) => one.prefixes.has(text) && start <= one.end && end > one.start && one.carries(pathText),
    );
    const key = `${peer.number} ${prefix} ${pathText} ${hijack?.asn}`;
    const route = found.get(key) ?? { peer, prefix, path: pathText, originAsn, spells: [], hijack };
    if (route.spells.push(start, end) === 2) found.set(key, route);
  });
  const { tellings, ...chronicle } = chronicleOf(subject, match, flags);
  match.finish();

  const turns = tellings.slice(0, MOST_TURNS).sort(byTime);
  const period = focusOf(turns, subject);
  const prefixOf = ({ prefix }: Route): string => (prefixes.size > MOST_PREFIXES ? '' : prefix);
  const alike = groupBy(
    [...found.values()],
    (route) => `${route.peer.number} ${prefixOf(route)} ${route.path} ${route.hijack?.asn}`,
  );
  const routes = [...alike.values()].flatMap((own) => {
    const whole = united(own.map(({ spells }) => spells));
    const spells = moved(whole, (time) => Math.min(period.end, Math.max(period.start, time)));
    return spells.length > 0 ? [{ ...own[0], prefix: prefixOf(own[0]), spells }] : [];
  });
  return {
    period,
    routes,
    prefixCount: prefixes.size,
    turns,
    otherTurns: tellings.length - turns.length,
    ...chronicle,
  };
}
