import { BgptraceError, UsageError } from '../../../base/errors.js';
import { DAY, formatTime, HOUR, MINUTE } from '../../../base/time.js';
import { IPV4, IPV6 } from '../../../formats/bgp/family.js';
import { formatCount } from '../../../output/cells.js';
import type { RowOf } from '../../../output/columns.js';
import type { HistoryPeer } from '../reader/segment.js';

import { peersOf } from './caveats.js';
import type { VISIBILITY_COLUMNS, ViewOptions } from './columns.js';
import { LongestMatch } from './longest-match.js';
import { stretchesByPrefix } from './stretches.js';
import type { Period, Subject } from './subject.js';

const WEEK = 7 * DAY;
/** 1970-01-05; weeks start on a Monday. */
const FIRST_MONDAY = 4 * DAY;
const BINS = [
  ...[1, 2, 5, 10, 15, 30].flatMap((count) => [count, count * MINUTE]),
  ...[1, 2, 3, 6, 12].map((count) => count * HOUR),
  ...[DAY, 2 * DAY, WEEK],
].sort((a, b) => a - b);
const USUAL_BINS = 60;
const MOST_ROWS = 2_000_000;

export interface Bins {
  first: number;
  seconds: number;
  count: number;
}

/** The times at which a count goes up by one, and those at which it goes down, both sorted. */
export interface Steps {
  rises: Float64Array;
  falls: Float64Array;
}

export interface Visibility {
  /** 0 for an empty path. */
  originAsn: number;
  /** For each bin, the most peers at one time, and the mean over the part of the bin that lies in the period. */
  peers: number[];
  meanPeers: number[];
}

export function binsOf({ start, end }: Period, seconds: number): Bins {
  const phase = seconds % WEEK === 0 ? FIRST_MONDAY : 0;
  const first = Math.floor((start - phase) / seconds) * seconds + phase;
  return { first, seconds, count: Math.ceil((end - first) / seconds) };
}

/** The shortest round bins of which no more than `most` span the period. */
export function roundBins(period: Period, most: number): Bins {
  const weeks = Math.ceil((period.end - period.start) / WEEK / (most - 1));
  return binsOf(period, BINS.find((seconds) => binsOf(period, seconds).count <= most) ?? weeks * WEEK);
}

/** The origins that the most traffic went to come first. */
export function visibilityOver(steps: Map<number, Steps>, period: Period, bins: Bins): Visibility[] {
  const series = [...steps].map(([originAsn, { rises, falls }]) => {
    const one: Visibility = { originAsn, peers: [], meanPeers: [] };
    for (let bin = 0, risen = 0, fallen = 0; bin < bins.count; bin++) {
      const start = Math.max(period.start, bins.first + bin * bins.seconds);
      const end = Math.min(period.end, bins.first + (bin + 1) * bins.seconds);
      let [most, peerSeconds] = [0, 0];
      for (let time = start; time < end; ) {
        while (rises[risen] <= time) risen++;
        while (falls[fallen] <= time) fallen++;
        const next = Math.min(end, rises[risen] ?? end, falls[fallen] ?? end);
        most = Math.max(most, risen - fallen);
        peerSeconds += (risen - fallen) * (next - time);
        time = next;
      }
      one.peers.push(most);
      one.meanPeers.push(peerSeconds / (end - start));
    }
    return one;
  });
  const weight = new Map(series.map((one) => [one, one.meanPeers.reduce((sum, peers) => sum + peers, 0)]));
  return series
    .filter((one) => weight.get(one) !== 0)
    .sort((a, b) => (weight.get(b) as number) - (weight.get(a) as number) || a.originAsn - b.originAsn);
}

/** One count in each bin: its highest, and its mean. */
export function countOver(steps: Steps, period: Period, bins: Bins): Omit<Visibility, 'originAsn'> {
  const none = new Array<number>(bins.count).fill(0);
  return visibilityOver(new Map([[0, steps]]), period, bins)[0] ?? { peers: none, meanPeers: none };
}

/** The part of each bin that lies in the period. */
export const binPeriods = ({ first, seconds, count }: Bins, { start, end }: Period): Period[] =>
  Array.from({ length: count }, (_, i) => ({
    start: Math.max(start, first + i * seconds),
    end: Math.min(end, first + (i + 1) * seconds),
  }));

/** Without a RIB dump of the peer, its address is the only hint at the IP versions that it sends. */
function sendsVersionOf({ space, sessions }: Subject, peer: HistoryPeer): boolean {
  const families = sessions.listedFamilies(peer) || 1 << (peer.ip.includes(':') ? IPV6 : IPV4);
  return space.some(({ family }) => families & (1 << family));
}

/** For each bin, the most of the peers whose sessions were up at one time. */
function peersUp(subject: Subject, peers: HistoryPeer[], period: Period, bins: Bins): number[] {
  const times = peers.flatMap((peer) => {
    const own = subject.periodOf(peer.collector);
    return own ? subject.sessions.upTimes(peer).map((time) => Math.max(own.start, Math.min(own.end, time))) : [];
  });
  const [rises, falls] = [0, 1].map((side) => Float64Array.from(times.filter((_, i) => i % 2 === side)).sort());
  return countOver({ rises, falls }, period, bins).peers;
}

/** A row for each origin in each bin that some counted time falls in. A collector that never saw an origin has zeros. */
export function visibilityRows(subject: Subject, { bin, by }: ViewOptions): RowOf<typeof VISIBILITY_COLUMNS>[] {
  if (bin !== undefined && !(Number.isInteger(bin) && bin > 0))
    throw new UsageError('--bin: give 1s or more, in whole seconds');
  const match = new LongestMatch(subject);
  const heard = new Set<HistoryPeer>();
  for (const group of stretchesByPrefix(subject, heard)) match.add(group);
  const steps = match.finish();
  if (steps.size === 0) return [];
  const whole = bin === undefined ? roundBins(subject.period, USUAL_BINS) : binsOf(subject.period, bin);
  const collectors = by ? [...new Set(subject.covered.map(({ collector }) => collector))].sort() : [undefined];
  if (whole.count * steps.size * collectors.length > MOST_ROWS) {
    const message = `that would make more than ${formatCount(MOST_ROWS)} rows; give a longer --bin, or a shorter time with --start and --end`;
    throw new BgptraceError(message, { code: 'limit' });
  }
  const overall = visibilityOver(steps, subject.period, whole);

  const able = peersOf(subject).filter((peer) => heard.has(peer) || sendsVersionOf(subject, peer));
  const rows = collectors.flatMap((collector) => {
    const isOwn = (one: { collector: string }): boolean => collector === undefined || one.collector === collector;
    const period = collector === undefined ? subject.period : (subject.periodOf(collector) as Period);
    const bins = binsOf(period, whole.seconds);
    const series = collector === undefined ? overall : visibilityOver(match.finish(collector), period, bins);
    const byOrigin = new Map(series.map((one) => [one.originAsn, one]));
    const up = peersUp(subject, able.filter(isOwn), period, bins);
    const covered = subject.covered.filter(isOwn);
    return Array.from({ length: bins.count }, (_, i) => bins.first + i * bins.seconds).flatMap((start, i) => {
      if (!covered.some((span) => span.start < start + bins.seconds && span.end >= start)) return [];
      const time = formatTime(start);
      // A peer that has a route was up, whatever its session's records say.
      const possible = series.reduce((most, { peers }) => Math.max(most, peers[i]), up[i] ?? 0);
      return overall.map(({ originAsn }) => ({
        time,
        ...(collector !== undefined && { collector }),
        origin_asn: originAsn || null,
        peers: byOrigin.get(originAsn)?.peers[i] ?? 0,
        mean_peers: byOrigin.get(originAsn)?.meanPeers[i] ?? 0,
        possible_peers: possible,
      }));
    });
  });
  return rows.sort((a, b) => Number(a.time > b.time) - Number(a.time < b.time));
}
