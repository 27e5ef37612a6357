import { counted } from '../../../output/cells.js';
import type { Incident } from '../incident.js';
import { TITLES } from '../words.js';

/** `Possible hijack of 192.0.2.0/24 by AS64500`. */
export function headlineOf(incident: Incident, nameOf: (asn: number) => string): string {
  const { kind, suspect, victims, prefix, prefixCount } = incident;
  const what = prefixCount === 1 ? prefix : counted(prefixCount, 'prefix', 'prefixes');
  return `${TITLES[kind]} of ${kind === 'outage' ? nameOf(victims[0]) : suspect === null ? what : `${what} by ${nameOf(suspect)}`}`;
}
