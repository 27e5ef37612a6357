/** The turns of a story: the moments at which prefixes appeared from an origin, or were gone. */
import { groupBy } from '../../../base/grouping.js';
import { MINUTE } from '../../../base/time.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import type { OriginStretch } from '../views/origins.js';
import type { Period } from '../views/subject.js';

/** Like changes to several prefixes are one turn if each follows the last this soon. */
const SAME_TURN = 2 * MINUTE;
const CONTEST_WEIGHT = 10;
const SIGHTING_WEIGHT = 0.1;

export interface Turn {
  /** `held`: first seen in a table, and not in an announcement. `back`: announced again after it was gone. */
  kind: 'held' | 'announced' | 'back' | 'gone';
  /** Of its first change, and of its last. */
  time: number;
  until: number;
  originAsn: number;
  /** In the order of their times. A prefix that flapped has several. */
  stretches: OriginStretch[];
  /** For `gone` and `back`: a few peers kept a route meanwhile. */
  isPartial: boolean;
  /** When the first stretch began, another origin's route to the same prefix, or to the nearest one around it. */
  rival: OriginStretch | undefined;
  /** What became of each prefix after its last change in this turn. */
  fates: Map<StoredPrefix, Fate>;
  /** The loss of the rival's route, if it does not return. */
  rivalEnd?: Step;
}

/** A change of one prefix, and the turn that tells of it. */
export interface Step {
  time: number;
  turn: Turn;
}

interface Fate {
  /** For `gone`: the prefix's return. */
  back: Step | undefined;
  /** A later loss from which it does not return. */
  end: Step | undefined;
}

/** A route that a rival has to the same prefix always counts. One around it only counts while the prefix is new. */
export const isContest = ({ kind, rival, stretches }: Turn): boolean =>
  rival !== undefined && (kind === 'announced' || rival.prefix.length === stretches[0].prefix.length);

interface Level {
  prefix: StoredPrefix;
  /** For each origin, its stretches in order. */
  origins: OriginStretch[][];
}

function liveAt(stretches: OriginStretch[], time: number): OriginStretch | undefined {
  let low = 0;
  for (let high = stretches.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (stretches[middle].start <= time) low = middle + 1;
    else high = middle;
  }
  return stretches[low - 1]?.end > time ? stretches[low - 1] : undefined;
}

/** `levels` is the stretch's prefix and those around it, the widest first. */
function rivalOf(stretch: OriginStretch, levels: Level[]): OriginStretch | undefined {
  for (const { origins } of levels.toReversed()) {
    const live = origins.flatMap((own) => liveAt(own, stretch.start) ?? []).filter((one) => one !== stretch);
    if (live.some(({ originAsn }) => originAsn === stretch.originAsn)) return undefined;
    if (live.length > 0) return live.reduce((most, one) => (one.peers > most.peers ? one : most));
  }
  return undefined;
}

/** `byPrefix` has each prefix's stretches, in the order of the prefixes. The turns come by time. */
export function turnsOf(byPrefix: OriginStretch[][], dips: Map<OriginStretch, Period[]>): Turn[] {
  const singles: Step[] = [];
  const ends = new Map<OriginStretch | undefined, Step>();
  const levels: Level[] = [];
  for (const stretches of byPrefix) {
    const { prefix } = stretches[0];
    while (levels.length > 0 && !levels[levels.length - 1].prefix.contains(prefix)) levels.pop();
    const origins = [...groupBy(stretches, ({ originAsn }) => originAsn).values()];
    levels.push({ prefix, origins });
    for (const own of origins) {
      const steps: Step[] = [];
      for (const [i, stretch] of own.entries()) {
        const { start, end, originAsn, isAnnounced, ongoing } = stretch;
        const rival = rivalOf(stretch, levels);
        const add = (kind: Turn['kind'], time: number, isPartial = false): number =>
          steps.push({
            time,
            turn: { kind, time, until: time, originAsn, stretches: [stretch], isPartial, rival, fates: new Map() },
          });
        add(i > 0 ? 'back' : isAnnounced ? 'announced' : 'held', start);
        for (const dip of dips.get(stretch) ?? []) {
          add('gone', dip.start, true);
          if (dip.end < end) add('back', dip.end, true);
        }
        if (!ongoing) add('gone', end);
      }
      const end = steps.at(-1)?.turn.kind === 'gone' ? steps.at(-1) : undefined;
      if (end) ends.set(own.at(-1), end);
      let back: Step | undefined;
      for (const step of steps.toReversed()) {
        const isLoss = step.turn.kind === 'gone';
        step.turn.fates.set(prefix, { back: isLoss ? back : undefined, end: isLoss && !back ? undefined : end });
        if (!isLoss) back = step;
      }
      for (const step of steps) singles.push(step);
    }
  }
  const turns: Turn[] = [];
  const open = new Map<string, Turn>();
  for (const step of singles.sort((a, b) => a.time - b.time)) {
    const single = step.turn;
    const key = `${single.kind} ${single.originAsn} ${isContest(single) && single.rival?.originAsn}`;
    const turn = open.get(key);
    single.rivalEnd = ends.get(single.rival);
    if (!turn || step.time - turn.until > SAME_TURN) {
      turns.push(single);
      open.set(key, single);
      continue;
    }
    turn.stretches.push(single.stretches[0]);
    turn.isPartial ||= single.isPartial;
    turn.until = step.time;
    for (const [prefix, fate] of single.fates) turn.fates.set(prefix, fate);
    step.turn = turn;
  }
  return turns;
}

export const prefixesOf = ({ stretches }: Turn): string[] => [...new Set(stretches.map(({ prefix }) => prefix.text))];

export const mostPeers = ({ stretches }: Turn): number =>
  stretches.reduce((most, { peers }) => Math.max(most, peers), 0);

/** A turn that is more than the first sight of a route that nobody contests. */
export const isNews = ({ kind, rival }: Turn): boolean =>
  kind === 'gone' || kind === 'back' || (kind === 'announced' && !!rival);

/** How things began comes first. The others weigh as many routes as they touched, and much more in a contest. */
export function byImportance([first, ...others]: Turn[], asn: number | undefined): Turn[] {
  const weightOf = (turn: Turn): number => {
    // An AS's own prefix inside its provider's is no cause for alarm.
    const isOwn = turn.originAsn === asn && turn.rival?.prefix.length !== turn.stretches[0].prefix.length;
    const factor = !isNews(turn) ? SIGHTING_WEIGHT : isContest(turn) && !isOwn ? CONTEST_WEIGHT : 1;
    return factor * prefixesOf(turn).length * mostPeers(turn);
  };
  const weighed = others.map((turn) => ({ turn, weight: weightOf(turn) }));
  return [first, ...weighed.sort((a, b) => b.weight - a.weight).map(({ turn }) => turn)];
}
