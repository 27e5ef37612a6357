/** An incident as rows and as words, for every kind of output. */
import { DAY, formatTime, HOUR } from '../../base/time.js';
import { counted } from '../../output/cells.js';
import { briefLength, stamp } from '../../output/words.js';
import type { IncidentRow, Kind } from './columns.js';
import { type Incident, LISTED_SCORE } from './incident.js';

/** Routes cannot show intent, so each is only possible. */
export const TITLES: Record<Kind, string> = {
  hijack: 'Possible hijack',
  forged_path: 'Possible forged path',
  leak: 'Possible route leak',
  outage: 'Possible outage',
};

export const unlistedBecause = ({ listed, explained }: Incident): string | null =>
  listed ? null : (explained ?? `Its score is under ${LISTED_SCORE}.`);

export const unlistedEvents = (count: number): string =>
  `${counted(count, 'event')} with a low score or an ordinary cause`;

export function incidentRow(incident: Incident): IncidentRow {
  return {
    id: incident.id,
    kind: incident.kind,
    score: incident.score,
    start: formatTime(incident.start),
    end: incident.end === null ? null : formatTime(incident.end),
    suspect_asn: incident.suspect,
    victim_asns: incident.victims.join(' '),
    prefixes: incident.prefixCount,
    prefix: incident.prefix,
    peers: incident.peers,
    as_path: incident.asPath,
    evidence: incident.evidence,
    collectors: incident.collectors.join(' '),
    reasons: incident.reasons.map(({ name, points }) => `${name}:${points}`).join(' '),
    unlisted_because: unlistedBecause(incident),
    cause: incident.cause,
    victim_count: incident.victimCount,
  };
}

/** `2008-02-24 18:47:57 for 2h14m`. */
export function whenOf({ start, end, seenUntil }: Incident): string {
  if (end !== null) return `${stamp(start)} for ${briefLength(end - start)}`;
  return seenUntil > start
    ? `${stamp(start)}, not over after ${briefLength(seenUntil - start)}`
    : `${stamp(start)}, not over`;
}

/** The `history` command that shows what was seen, from a while before it to a while after. */
export function proofCommand({ kind, prefix, victims, start, seenUntil }: Incident): string {
  const margin = Math.min(HOUR, Math.max(HOUR / 6, seenUntil - start));
  const range = `--start ${formatTime(Math.max(0, start - margin))} --end ${formatTime(Math.min(seenUntil, start + DAY) + margin)}`;
  if (kind === 'outage') return `bgptrace history AS${victims[0]} ${range}`;
  return `bgptrace history ${prefix}${kind === 'hijack' ? '' : ' --exact --view paths'} ${range}`;
}
