/** The listed incidents that the story of a prefix or an AS must tell of. */
import type { Database } from '../../store/database.js';
import type { Flag } from '../history/story/flags.js';
import type { Subject } from '../history/views/subject.js';
import type { Incident } from './incident.js';
import { suspectPaths } from './page/suspect-routes.js';
import { storedIncidents } from './stored.js';
import { TITLES } from './words.js';

const FAULTS = { hijack: 'origin', forged_path: 'way', leak: 'way', outage: 'loss' } as const;

const flagOf = (incident: Incident): Flag => ({
  id: incident.id,
  title: TITLES[incident.kind],
  fault: FAULTS[incident.kind],
  start: incident.start,
  end: incident.seenUntil,
  asn: incident.kind === 'outage' ? incident.victims[0] : incident.suspect,
  prefixes: new Set(incident.prefixes()),
  carries: suspectPaths(incident),
});

export const flagsOf = (incidents: Incident[]): Flag[] => incidents.filter(({ listed }) => listed).map(flagOf);

export function flagsOn(
  db: Database,
  { target: { prefix, asn }, filters: { collector, start, end } }: Subject,
): Flag[] {
  return flagsOf(storedIncidents(db, { ...(prefix ? { prefix: [prefix] } : { asn: [asn] }), collector, start, end }));
}
