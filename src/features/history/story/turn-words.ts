/** The sentences on prefixes that appeared from an origin, or were gone. */
import { counted, formatCount } from '../../../output/cells.js';
import { lengthOf, listOf, sentences, stamp } from '../../../output/words.js';
import { isContest, mostPeers, prefixesOf, type Step, type Turn } from './turns.js';

export type NameOf = (asn: number) => string;

/** A time in a line that is dated `date`. */
export const clockOf = (time: number, date: number): string =>
  stamp(time).slice(stamp(time, 10) === stamp(date, 10) ? 11 : 0);

/** A change that takes some time is only true by its end. `text` begins as it would inside a sentence. */
export const completed = (text: string, { time, until }: { time: number; until: number }): string =>
  until > time ? `By ${clockOf(until, time)}, ${text}` : text[0].toUpperCase() + text.slice(1);

function changeOf(turn: Turn, nameOf: NameOf): string {
  const { kind, stretches, rival } = turn;
  const [first] = stretches;
  const texts = prefixesOf(turn);
  const what = texts.length <= 2 ? listOf(texts) : `${formatCount(texts.length)} prefixes (${texts[0]}, …)`;
  const origin = nameOf(turn.originAsn);
  const flaps = texts.length === 1 && stretches.length > 1 ? `, ${formatCount(stretches.length)} times` : '';
  if (kind === 'gone') {
    if (turn.isPartial || stretches.length > 1)
      return `${turn.isPartial ? 'nearly all' : 'all'} peers lose ${what} from ${origin}${flaps}.`;
    return `no peer has ${what} from ${origin} any more${first.isAnnounced ? `; it lasted ${lengthOf(first.end - first.start)}` : ''}.`;
  }
  const contest =
    !rival || !(kind === 'held' || isContest(turn))
      ? ''
      : rival.prefix.length === first.prefix.length
        ? `, as does ${nameOf(rival.originAsn)}`
        : `, inside the /${rival.prefix.length} of ${nameOf(rival.originAsn)}`;
  const isUneven = stretches.some(({ peers }) => peers !== first.peers);
  const seen = `seen at ${isUneven ? 'up to ' : ''}${counted(mostPeers(turn), 'peer')}`;
  const verb = kind === 'held' ? 'already originates' : 'announces';
  return `${origin} ${verb} ${what}${kind === 'back' ? ' again' : ''}${flaps}${contest}; ${seen}.`;
}

/** What became of the turn's prefixes, unless other lines tell it. */
function sequelOf(turn: Turn, nameOf: NameOf, isTold: (turn: Turn) => boolean): (string | false)[] {
  const { kind, time, fates, rival, rivalEnd, stretches } = turn;
  const [{ prefix, end }] = stretches;
  const outlasts =
    kind !== 'gone' && fates.size === 1 && rival?.prefix.length === prefix.length && rivalEnd && rivalEnd.time < end;
  const [backs, ends] = (['back', 'end'] as const).map((key) => [...fates.values()].flatMap((fate) => fate[key] ?? []));
  const isUntold = (steps: Step[]): boolean => steps.some((step) => !isTold(step.turn));
  const by = (steps: Step[]): string =>
    `by ${clockOf(
      steps.reduce((last, step) => Math.max(last, step.time), time),
      time,
    )}`;
  const which = ({ length }: Step[]): string =>
    fates.size === 1 ? 'It is' : length === fates.size ? 'All are' : counted(length, 'is', 'are');
  return [
    !!outlasts && isUntold([rivalEnd]) && `${nameOf(rival.originAsn)} stops ${by([rivalEnd])}.`,
    isUntold(backs) && `${which(backs)} back ${by(backs)}.`,
    isUntold(ends) && `${which(ends)} gone ${by(ends)}, and not seen again.`,
  ];
}

export function sentenceOf(turn: Turn, nameOf: NameOf, isTold: (turn: Turn) => boolean): string {
  return sentences(completed(changeOf(turn, nameOf), turn), ...sequelOf(turn, nameOf, isTold));
}
