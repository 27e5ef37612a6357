/** The turns of a story: the moments at which prefixes appeared from an origin, or were gone. */
import { Heap } from '../../../base/heap.js';
import { HOUR, MINUTE } from '../../../base/time.js';
import { StoredPrefix } from '../reader/stored-prefix.js';
import type { OriginStretch } from '../views/origins.js';
import type { Period } from '../views/subject.js';
import type { HistoryTarget } from '../views/target.js';
import type { Course, Spread } from './course.js';
import { Rivals } from './rivals.js';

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
  /** How far each of those changes spread. A loss has none. */
  spreads: Spread[];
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

/** `time` is when over half of the usual peers had the prefix again, or if they never did, when the first had. */
export interface Return {
  time: number;
  isThin: boolean;
  /** The times in which it is back in that sense. */
  spells: Period[];
  /** The step that tells of the first route after the loss. */
  step: Step;
}

interface Fate {
  /** For `gone`: the prefix's return. */
  back: Return | undefined;
  /** A later loss from which it does not return. */
  end: Step | undefined;
}

/** A route that a rival has to the same prefix always counts. One around it only counts while the prefix is new. */
export const isContest = ({ kind, rival, stretches }: Turn): boolean =>
  rival !== undefined && (kind === 'announced' || rival.prefix.length === stretches[0].prefix.length);

/** `byPrefix` has each prefix's stretches, in the order of the prefixes. The turns come by time. */
export function turnsOf(byPrefix: OriginStretch[][], courses: Map<OriginStretch, Course>): Turn[] {
  const singles: Step[] = [];
  const ends = new Map<OriginStretch | undefined, Step>();
  const rivals = new Rivals();
  for (const stretches of byPrefix) {
    const { prefix } = stretches[0];
    for (const own of rivals.enter(stretches)) {
      const steps: Step[] = [];
      for (const [i, stretch] of own.entries()) {
        const { start, end, originAsn, isAnnounced, ongoing } = stretch;
        const { dips, spreads } = courses.get(stretch) as Course;
        const rival = rivals.of(stretch);
        const add = (kind: Turn['kind'], time: number, isPartial = false, spread?: Spread): void => {
          const spreads = spread ? [spread] : [];
          steps.push({
            time,
            turn: {
              kind,
              time,
              until: time,
              originAsn,
              stretches: [stretch],
              spreads,
              isPartial,
              rival,
              fates: new Map(),
            },
          });
        };
        // A route that outlasted one collector's input was never gone, if another's begins with it.
        add(i > 0 && !own[i - 1].ongoing ? 'back' : isAnnounced ? 'announced' : 'held', start, false, spreads[0]);
        for (const [k, dip] of dips.entries()) {
          add('gone', dip.start, true);
          if (dip.end < end) add('back', dip.end, true, spreads[k + 1]);
        }
        if (!ongoing) add('gone', end);
      }
      const end = steps.at(-1)?.turn.kind === 'gone' ? steps.at(-1) : undefined;
      if (end) ends.set(own.at(-1), end);
      const whole = own.flatMap((stretch) => (courses.get(stretch) as Course).whole);
      let thin: Return | undefined;
      let next = whole.length;
      for (const step of steps.toReversed()) {
        const { time, turn } = step;
        while (next > 0 && whole[next - 1].start >= time) next--;
        const back =
          thin && next < whole.length ? { ...thin, time: whole[next].start, isThin: false, spells: whole } : thin;
        const isLoss = turn.kind === 'gone';
        turn.fates.set(prefix, { back: isLoss ? back : undefined, end: isLoss && !back ? undefined : end });
        if (!isLoss && turn.stretches[0].end > time) thin = { time, isThin: true, spells: own, step };
      }
      for (const step of steps) singles.push(step);
    }
  }
  const turns: Turn[] = [];
  const open = new Map<string, { turn: Turn; returns: Heap<Step>; returned: number }>();
  for (const step of singles.sort((a, b) => a.time - b.time)) {
    const single = step.turn;
    const key = `${single.kind} ${single.originAsn} ${isContest(single) && single.rival?.originAsn}`;
    let last = open.get(key);
    single.rivalEnd = ends.get(single.rival);
    for (; last && last.returns.firstKey <= step.time; last.returned++) last.returns.pop();
    // Once most of the lost prefixes are back, a further loss is another event.
    const isOver = last && last.turn.fates.size > 1 && 2 * last.returned > last.turn.stretches.length;
    if (!last || isOver || step.time - last.turn.until > SAME_TURN) {
      last = { turn: single, returns: new Heap(), returned: 0 };
      turns.push(single);
      open.set(key, last);
    }
    for (const { back } of single.fates.values()) if (back) last.returns.push(back.time, step);
    const { turn } = last;
    if (turn === single) continue;
    turn.stretches.push(single.stretches[0]);
    turn.spreads.push(...single.spreads);
    turn.isPartial ||= single.isPartial;
    turn.until = step.time;
    for (const [prefix, fate] of single.fates) turn.fates.set(prefix, fate);
    step.turn = turn;
  }
  return turns;
}

/** The origin's other prefixes that went shortly before a loss, and are not yet back at its end. */
export function downAlready(loss: Turn, turns: Turn[]): number {
  const isEarlier = ({ kind, originAsn, until }: Turn): boolean =>
    kind === 'gone' && originAsn === loss.originAsn && until < loss.time && loss.time - until < HOUR;
  const fates = turns.filter(isEarlier).flatMap((turn) => [...turn.fates]);
  const down = fates.filter(([prefix, { back }]) => !loss.fates.has(prefix) && (!back || back.time > loss.until));
  return new Set(down.map(([prefix]) => prefix)).size;
}

export const prefixesOf = ({ stretches }: Turn): string[] => [...new Set(stretches.map(({ prefix }) => prefix.text))];

/** By when half of the lost prefixes that return are back. */
export function halfBack({ fates }: Turn): number | undefined {
  const times = [...fates.values()].flatMap(({ back }) => back?.time ?? []).sort((a, b) => a - b);
  return times[(times.length - 1) >> 1];
}

const mostPeers = ({ stretches }: Turn): number => stretches.reduce((most, { peers }) => Math.max(most, peers), 0);

/** A turn that is more than the first sight of a route that nobody contests. */
export const isNews = ({ kind, rival }: Turn): boolean =>
  kind === 'gone' || kind === 'back' || (kind === 'announced' && !!rival);

/** How things began comes first. The others weigh as many routes as they touched, and much more in a contest. Of two like losses, the longer weighs more. */
export function byImportance([first, ...others]: Turn[], { asn, prefix }: HistoryTarget): Turn[] {
  /** It takes all of the target's traffic from the route with which things began. */
  const isLongerMatch = ({ kind, stretches }: Turn): boolean =>
    kind === 'announced' &&
    !!prefix &&
    stretches.some(
      (one) => one.prefix.length > first.stretches[0].prefix.length && one.prefix.contains(StoredPrefix.of(prefix)),
    );
  const weightOf = (turn: Turn): number => {
    // An AS's own prefix inside its provider's is no cause for alarm.
    const isOwn = turn.originAsn === asn && turn.rival?.prefix.length !== turn.stretches[0].prefix.length;
    const factor =
      !isNews(turn) && !isLongerMatch(turn) ? SIGHTING_WEIGHT : isContest(turn) && !isOwn ? CONTEST_WEIGHT : 1;
    const down =
      turn.kind === 'gone' ? Math.min(1, ((halfBack(turn) ?? Number.POSITIVE_INFINITY) - turn.time) / HOUR) : 0;
    return factor * (1 + down) * prefixesOf(turn).length * mostPeers(turn);
  };
  const weighed = others.map((turn) => ({ turn, weight: weightOf(turn) }));
  return [first, ...weighed.sort((a, b) => b.weight - a.weight).map(({ turn }) => turn)];
}
