import { groupBy, sum } from '../../../base/grouping.js';
import { DAY, formatTime } from '../../../base/time.js';
import { originAsn, type Pair } from '../history.js';
import { between, duration, union } from '../intervals.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import type { Spell } from '../router.js';
import { isTransient, originKey, Precedents } from '../suspicion.js';
import { REASONS, type ReplayRow } from './columns.js';

type Reason = (typeof REASONS)[number];

export type RejectedRow = ReplayRow<'rejected'>;

export interface Refusal {
  outcome: FilterOutcome;
  spell: Spell;
}

/** One route's refusals, with no long pause. A false origin or prefix is one episode, whatever paths it came by. */
interface Episode {
  key: string;
  reason: Reason;
  refusals: Refusal[];
  openUntil: number;
}

/** A row, and the refusals that it stands for. */
export interface RejectedRoute {
  row: RejectedRow;
  refusals: Refusal[];
}

/** After so long without a refusal, the next one begins another episode. */
const PAUSE = DAY;

function pathKey(pair: Pair): string {
  return `${pair.prefix} by ${pair.path}`;
}

function episodes(outcomes: FilterOutcome[]): Episode[] {
  const precedents = new Precedents(outcomes);
  const refusals = outcomes
    .flatMap((outcome) => outcome.spells.filter((spell) => !spell.trusted).map((spell) => ({ outcome, spell })))
    .filter(({ spell }) => spell.end > spell.start || spell.announcements > 0)
    .sort((a, b) => a.spell.start - b.spell.start);
  const all: Episode[] = [];
  const latest = new Map<string, Episode>();
  function join(refusal: Refusal, slot: string, key: string, reason: Reason): void {
    let episode = latest.get(slot);
    if (!episode || episode.openUntil < refusal.spell.start) {
      episode = { key, reason, refusals: [], openUntil: 0 };
      latest.set(slot, episode);
      all.push(episode);
    }
    episode.refusals.push(refusal);
    episode.openUntil = Math.max(episode.openUntil, refusal.spell.end + PAUSE);
  }
  for (const refusal of refusals) {
    const { outcome, spell } = refusal;
    const origin = originKey(spell.pair, outcome.peer);
    const grave = precedents.suspicion(outcome, spell);
    const open = latest.get(origin);
    if (grave) join(refusal, origin, origin, grave);
    // Once some filter has admitted a hijack it is a precedent, yet its further paths belong with it.
    else if (open && spell.start <= open.openUntil) open.refusals.push(refusal);
    else {
      const reason = isTransient(spell) ? 'transient' : 'new path';
      join(refusal, `${pathKey(spell.pair)} ${reason}`, pathKey(spell.pair), reason);
    }
  }
  return all;
}

function countDistinct<Item>(items: Item[], keyOf: (item: Item) => unknown): number {
  return new Set(items.map(keyOf)).size;
}

function targetRejections(outcomes: FilterOutcome[]): RejectedRoute[] {
  const seeds = groupBy(
    outcomes.flatMap(({ peer, memberships }) =>
      memberships
        .filter(({ source }) => source === 'seed')
        .flatMap(({ pair }) => [originKey(pair, peer), pathKey(pair)].map((key) => ({ key, peer }))),
    ),
    ({ key }) => key,
  );
  return episodes(outcomes).map(({ key, reason, refusals }) => {
    const [{ outcome, spell }] = refusals;
    const times = union(refusals.map((one) => between(one.outcome.observed, one.spell.start, one.spell.end)));
    const admitted = refusals.filter((one) => one.spell.ending === 'admitted');
    const row = {
      target: outcome.target.text,
      prefix: spell.pair.prefix,
      origin_asn: originAsn(spell.pair.path, outcome.peer),
      reason,
      start: formatTime(spell.start),
      end: formatTime(refusals.reduce((last, one) => Math.max(last, one.spell.end), 0)),
      rejected_seconds: duration(times),
      announcements: sum(refusals, (one) => one.spell.announcements),
      peers: countDistinct(refusals, (one) => one.outcome),
      admitted_peers: countDistinct(admitted, (one) => one.outcome),
      paths: countDistinct(refusals, (one) => one.spell.pair.path),
      as_path: spell.pair.path,
      taken_on_trust_by: (seeds.get(key) ?? []).map(({ peer }) => peer.ip).join(' '),
    };
    return { row, refusals };
  });
}

/** The gravest first. */
export function rejections(replay: Replay): RejectedRoute[] {
  return [...groupBy(replay.outcomes, (outcome) => outcome.target).values()]
    .flatMap(targetRejections)
    .sort(
      ({ row: a }, { row: b }) =>
        REASONS.indexOf(a.reason) - REASONS.indexOf(b.reason) ||
        b.peers - a.peers ||
        b.rejected_seconds - a.rejected_seconds,
    );
}

export const rejectedRows = (replay: Replay): RejectedRow[] => rejections(replay).map(({ row }) => row);
