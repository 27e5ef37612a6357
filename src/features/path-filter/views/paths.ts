import { formatTime } from '../../../base/time.js';
import type { Pair } from '../history.js';
import { between, complement, type Intervals, intersect } from '../intervals.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import type { ReplayRow } from './columns.js';
import { peerCells } from './rows.js';

type PathRow = ReplayRow<'paths'>;

export function pathRows(replay: Replay): PathRow[] {
  return replay.outcomes.flatMap(timeline);
}

function timeline({ target, peer, spells, observed, reachable }: FilterOutcome): PathRow[] {
  const numbers = new Map<Pair | null, number>([[null, 0]]);
  const pieces: { pair: Pair | null; state: PathRow['state']; start: number; end: number }[] = [];
  function add(pair: Pair | null, state: PathRow['state'], times: Intervals): void {
    if (!numbers.has(pair)) numbers.set(pair, numbers.size);
    for (let i = 0; i < times.length; i += 2) pieces.push({ pair, state, start: times[i], end: times[i + 1] });
  }
  for (const { pair, trusted, start, end } of spells) {
    // A route that was replaced within its second is still part of the story.
    add(pair, trusted ? 'accepted' : 'rejected', start === end ? [start, end] : between(observed, start, end));
  }
  add(null, 'unreachable', intersect(observed, complement(reachable)));
  return pieces
    .sort((a, b) => a.start - b.start)
    .map(({ pair, state, start, end }) => ({
      target: target.text,
      ...peerCells(peer),
      path_number: numbers.get(pair) ?? 0,
      prefix: pair?.prefix ?? null,
      as_path: pair?.path ?? null,
      state,
      start: formatTime(start),
      end: formatTime(end),
      duration_seconds: end - start,
    }));
}
