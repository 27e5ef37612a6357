/** The sentences on prefixes that appeared from an origin, or were gone. */
import { counted, formatCount } from '../../../output/cells.js';
import { lengthOf, listOf, sentences, stamp } from '../../../output/words.js';
import { SETTLING } from '../views/neighbour-uses.js';
import type { Height } from './course.js';
import { downAlready, halfBack, isContest, prefixesOf, type Return, type Step, type Turn } from './turns.js';

/** A route's later spread is told if it reaches so many times the peers of its first minutes. */
const MUCH_WIDER = 1.5;

export type NameOf = (asn: number) => string;

/** A time in a line that is dated `date`. */
export const clockOf = (time: number, date: number): string =>
  stamp(time).slice(stamp(time, 10) === stamp(date, 10) ? 11 : 0);

/** A change that takes some time is only true by its end. `text` begins as it would inside a sentence. */
export const completed = (text: string, { time, until }: { time: number; until: number }): string =>
  until > time ? `By ${clockOf(until, time)}, ${text}` : text[0].toUpperCase() + text.slice(1);

const highest = (heights: Height[]): Height =>
  heights.reduce((best, one) => ((one.peers - best.peers || one.time - best.time) > 0 ? one : best));

/** Each count is of the peers that had the route at once, at the time beside it. */
function spreadOf({ time, until, spreads }: Turn): string {
  const [early, most] = (['early', 'most'] as const).map((key) => highest(spreads.map((spread) => spread[key])));
  if (most.peers === 0) return 'for less than a second';
  const upTo = spreads.some((spread) => spread.early.peers !== early.peers) ? 'up to ' : '';
  const by = (height: Height): string => (height.time > until ? ` by ${clockOf(height.time, time)}` : '');
  const later =
    most.peers >= MUCH_WIDER * early.peers
      ? `, and at ${spreads.length > 1 ? 'up to ' : ''}${formatCount(most.peers)}${by(most)}`
      : '';
  return `seen at ${upTo}${counted(early.peers, 'peer')}${by(early)}${later}`;
}

function changeOf(turn: Turn, turns: Turn[], nameOf: NameOf): string {
  const { kind, stretches, rival } = turn;
  const [first] = stretches;
  const texts = prefixesOf(turn);
  const what = texts.length <= 2 ? listOf(texts) : `${formatCount(texts.length)} prefixes (${texts[0]}, …)`;
  const origin = nameOf(turn.originAsn);
  const flaps = texts.length === 1 && stretches.length > 1 ? `, ${formatCount(stretches.length)} times` : '';
  if (kind === 'gone') {
    const isStaggered = [...turn.fates.values()].some(({ back }) => back && back.step.time <= turn.until);
    const more = texts.length > 1 ? downAlready(turn, turns) : 0;
    const already = more > 0 ? `; ${counted(more, 'more is', 'more are')} down already` : '';
    if (turn.isPartial || stretches.length > 1)
      return (
        `${turn.isPartial ? 'nearly all' : 'all'} peers lose ${what} from ${origin}${flaps}` +
        `${isStaggered && texts.length > 1 ? ', but not all at once' : ''}${already}.`
      );
    return `no peer has ${what} from ${origin} any more${first.isAnnounced ? `; it lasted ${lengthOf(first.end - first.start)}` : ''}.`;
  }
  const contest =
    !rival || !(kind === 'held' || isContest(turn))
      ? ''
      : rival.prefix.length === first.prefix.length
        ? `, as does ${nameOf(rival.originAsn)}`
        : `, inside the /${rival.prefix.length} of ${nameOf(rival.originAsn)}`;
  const verb = kind === 'held' ? 'already originates' : 'announces';
  return `${origin} ${verb} ${what}${kind === 'back' ? ' again' : ''}${flaps}${contest}; ${spreadOf(turn)}.`;
}

const whichOf = ({ fates }: Turn, count: number): string =>
  fates.size === 1 ? 'It is' : count === fates.size ? 'All are' : counted(count, 'is', 'are');

/** Each count is of the prefixes that are back at the time beside it, and not lost again. */
function returnsOf(turn: Turn, backs: Return[]): string {
  const at = (time: number) => {
    const there = backs.filter(
      (back) => back.time <= time && back.spells.some(({ start, end }) => start <= time && time < end),
    );
    return { time, count: there.length, thin: there.filter(({ isThin }) => isThin).length };
  };
  const [half, last] = [
    at(halfBack(turn) as number),
    at(backs.reduce((latest, { time }) => Math.max(latest, time), 0)),
  ];
  // One late prefix must not make a short break read as a long one.
  const [first, second] = last.count <= half.count ? [half] : last.time - half.time > SETTLING ? [half, last] : [last];
  const by = ({ time }: typeof first): string => `by ${clockOf(time, turn.time)}`;
  const later = second
    ? `, and ${second.count === turn.fates.size ? 'all' : formatCount(second.count)} ${by(second)}`
    : '';
  const { count, thin } = second ?? first;
  const few = thin === 0 ? '' : `, ${thin === count ? 'but' : formatCount(thin)} at far fewer peers`;
  return `${whichOf(turn, first.count)} back ${by(first)}${later}${few}.`;
}

/** What became of the turn's prefixes, unless other lines tell it. */
function sequelOf(turn: Turn, nameOf: NameOf, isTold: (turn: Turn) => boolean): (string | false)[] {
  const { kind, time, fates, rival, rivalEnd, stretches } = turn;
  const [{ prefix, end }] = stretches;
  const outlasts =
    kind !== 'gone' && fates.size === 1 && rival?.prefix.length === prefix.length && rivalEnd && rivalEnd.time < end;
  const backs = [...fates.values()].flatMap(({ back }) => back ?? []);
  const ends = [...fates.values()].flatMap((fate) => fate.end ?? []);
  const isUntold = (steps: Step[]): boolean => steps.some((step) => !isTold(step.turn));
  const by = (steps: Step[]): string =>
    `by ${clockOf(
      steps.reduce((last, step) => Math.max(last, step.time), time),
      time,
    )}`;
  return [
    !!outlasts && isUntold([rivalEnd]) && `${nameOf(rival.originAsn)} stops ${by([rivalEnd])}.`,
    isUntold(backs.map(({ step }) => step)) && returnsOf(turn, backs),
    isUntold(ends) && `${whichOf(turn, ends.length)} gone ${by(ends)}, and not seen again.`,
  ];
}

export function sentenceOf(turn: Turn, turns: Turn[], nameOf: NameOf, isTold: (turn: Turn) => boolean): string {
  return sentences(completed(changeOf(turn, turns, nameOf), turn), ...sequelOf(turn, nameOf, isTold));
}
