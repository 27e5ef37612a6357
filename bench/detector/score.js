// Compares the rows of `incidents` with what was planted.
import { accuses, isUnderWay } from './ask.js';

/**
 * The rows that tell of an event. A row shows only one of its prefixes, so one that names the culprit may match by a victim.
 * One that names another AS must have begun during the event, or it is part of the real hours.
 */
export function rowsAbout(event, rows) {
  const [prefixes, victims] = [new Set(event.prefixes), new Set(event.victims)];
  return rows.filter((row) => {
    if (!accuses(row) || !isUnderWay(row, event.start, event.end)) return false;
    if (row.suspect_asn !== event.culprit) return prefixes.has(row.prefix) && row.start >= event.start;
    return prefixes.has(row.prefix) || row.victim_asns.some((asn) => victims.has(asn));
  });
}

/** What these rows make of an event. `isRight` means that one of them names the culprit. */
export function outcomeOf(event, rows) {
  const about = rowsAbout(event, rows);
  const right = about.filter((row) => row.suspect_asn === event.culprit);
  return {
    isSeen: about.length > 0,
    isRight: right.length > 0,
    isRightKind: right.some((row) => row.kind === event.kind),
    innocents: about.map((row) => row.suspect_asn).filter((asn) => asn !== null && asn !== event.culprit),
  };
}

/** The events that each goal is about, and the percentage of them that must be listed with the right suspect. */
export const GOALS = [
  { name: 'false origins at 3+ peers', percent: 95, has: ({ kind, peers }) => kind === 'hijack' && peers.length >= 3 },
  {
    name: 'forged paths at 3+ peers',
    percent: 85,
    has: ({ kind, peers }) => kind === 'forged_path' && peers.length >= 3,
  },
  { name: 'leaks', percent: 85, has: ({ kind }) => kind === 'leak' },
];
