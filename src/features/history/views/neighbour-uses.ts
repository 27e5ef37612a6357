/** Through which neighbour of its origin each route came. */
import { MINUTE } from '../../../base/time.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { AS_SEQUENCE, AS_SET, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import * as layout from '../format/layout.js';
import type { Entry } from '../reader/entry.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import { NEVER } from '../sessions.js';
import type { BEGINNINGS } from './columns.js';
import type { Ending, PrefixStretches, Stretch } from './stretches.js';
import type { Period, Subject } from './subject.js';

/** Path exploration is over within this time. */
export const SETTLING = 5 * MINUTE;

/** A time in which one peer's route to a prefix came through one neighbour of its origin. */
export interface NeighbourUse extends Period {
  originAsn: number;
  neighbourAsn: number;
  peer: HistoryPeer;
  prefix: StoredPrefix;
  startedBy: (typeof BEGINNINGS)[number];
  endedBy: Ending | null;
  /** When the peer last changed the route before `start`, and before `end`. */
  changedBefore: number;
  changedLast: number;
}

/**
 * The AS before the origin's first place in the path, so that prepending and poisoning (`10 666 10`) do not count. A peer
 * that leaves its own AS out of the path is that AS. 0 if the peer is the origin, or an AS_SET hides the neighbour.
 */
export function neighbourOf({ segment: { paths }, path, peer }: Entry, originAsn: number): number {
  const words = paths.words(path);
  let before = peer.asn === originAsn || peer.asn === AS_TRANS ? 0 : peer.asn;
  for (let at = paths.start(path), end = paths.end(path); at < end; at += 1 + segmentCount(words[at])) {
    const type = segmentType(words[at]);
    const count = segmentCount(words[at]);
    if (type === AS_SET && count > 1) before = 0;
    else if (type === AS_SET || type === AS_SEQUENCE) {
      for (let i = 1; i <= count; i++) {
        if (words[at + i] >>> 0 === originAsn) return before;
        before = words[at + i] >>> 0;
      }
    }
  }
  return 0;
}

const isOfTable = ({ entry, start }: Stretch): boolean =>
  !layout.isUpdate(entry.kind) || entry.updateClass === 'table_exchange' || entry.time < start;

/** For an AS, only the routes that it originates: the neighbours of those inside and around them are not its own. */
export function neighbourUses(subject: Subject, { prefix, stretches }: PrefixStretches): NeighbourUse[] {
  const uses: NeighbourUse[] = [];
  let previous: Stretch | undefined;
  let open: NeighbourUse | undefined;
  let sightedAt = NEVER;
  for (const stretch of stretches) {
    const { entry, start, end, endedBy } = stretch;
    const before = previous?.entry.peer === entry.peer && previous.entry.pathId === entry.pathId ? previous : undefined;
    previous = stretch;
    if (!before) sightedAt = NEVER;
    if (entry.updateClass === 'unknown') sightedAt = entry.time;
    const isReplaced = before?.end === start && before.endedBy !== 'withdrawal' && before.endedBy !== 'session_reset';
    if (!isReplaced) open = undefined;
    if (open && entry.updateClass === 'table_exchange') open.endedBy = 'transfer';
    const { originAsn, peer } = entry;
    const isWanted = originAsn !== 0 && (subject.target.asn ?? originAsn) === originAsn && subject.passes(entry);
    const neighbourAsn = isWanted ? neighbourOf(entry, originAsn) : 0;
    if (neighbourAsn === 0) open = undefined;
    else if (open?.neighbourAsn === neighbourAsn && open.originAsn === originAsn) {
      open.end = end;
      open.endedBy = endedBy;
      open.changedLast = entry.time;
    } else {
      // The first updates of a route are often exploration, and may lead back to where it was before we saw it.
      const startedBy = isOfTable(stretch) ? 'table' : start - sightedAt < SETTLING ? 'first_sight' : 'change';
      const changedBefore = !before ? NEVER : isReplaced ? before.entry.time : before.end;
      open = {
        originAsn,
        neighbourAsn,
        peer,
        prefix,
        start,
        end,
        startedBy,
        endedBy,
        changedBefore,
        changedLast: entry.time,
      };
      uses.push(open);
    }
  }
  return uses;
}

/** Splits some periods, which it sorts by their start, into runs. `joins` says whether the next belongs to a run whose end is `last`'s. */
export function runsOf<Part extends Period>(
  parts: Part[],
  joins: (last: Part, next: Part) => boolean,
): { parts: Part[]; last: Part }[] {
  const runs: { parts: Part[]; last: Part }[] = [];
  for (const part of parts.sort((a, b) => a.start - b.start)) {
    const run = runs.at(-1);
    if (run && joins(run.last, part)) {
      run.parts.push(part);
      if (part.end >= run.last.end) run.last = part;
    } else runs.push({ parts: [part], last: part });
  }
  return runs;
}

export const overlaps = (last: Period, next: Period): boolean => next.start <= last.end;

/** The time that any of the periods covers. */
export function secondsCovered(parts: Period[]): number {
  return runsOf(parts, overlaps).reduce((seconds, run) => seconds + run.last.end - run.parts[0].start, 0);
}
