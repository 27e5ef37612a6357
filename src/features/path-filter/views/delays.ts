import { groupBy, sum } from '../../../base/grouping.js';
import { formatTime } from '../../../base/time.js';
import type { Pair } from '../history.js';
import { between, duration } from '../intervals.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import type { ReplayRow } from './columns.js';
import { peerCells } from './rows.js';

type DelayRow = ReplayRow<'delays'>;

interface Admission {
  pair: Pair;
  firstSeen: number;
  time: number;
  /** The observed time for which the pair was live and refused, since it was last in the filter. */
  delay: number;
}

export function admissions({ memberships, spells, observed }: FilterOutcome): Admission[] {
  const refused = groupBy(
    spells.filter((spell) => !spell.trusted),
    (spell) => spell.pair,
  );
  return memberships
    .filter((membership) => membership.source === 'verifier')
    .map(({ pair, from }) => {
      const queue = refused.get(pair) ?? [];
      const later = queue.findIndex((spell) => spell.end > from);
      const waits = queue.splice(0, later < 0 ? queue.length : later);
      const delay = sum(waits, (spell) => duration(between(observed, spell.start, spell.end)));
      return { pair, firstSeen: waits[0]?.start ?? from, time: from, delay };
    });
}

export function delayRows(replay: Replay): DelayRow[] {
  return replay.outcomes
    .flatMap((outcome) => admissions(outcome).map((admission) => ({ outcome, ...admission })))
    .sort((a, b) => a.time - b.time)
    .map(({ outcome, pair, firstSeen, time, delay }) => ({
      target: outcome.target.text,
      ...peerCells(outcome.peer),
      prefix: pair.prefix,
      as_path: pair.path,
      first_seen: formatTime(firstSeen),
      admitted: formatTime(time),
      delay_seconds: delay,
    }));
}
