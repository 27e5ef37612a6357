import { formatTime, MINUTE } from '../../../base/time.js';
import type { Incident } from '../../../features/incidents/incident.js';
import type { GuardedTargets } from '../../../features/path-filter/live/guarded-targets.js';
import type { IncidentFacts } from './alert.js';
import type { AlertBook } from './alert-book.js';

/** How long after input resumes an earlier run's open alert waits for its incident to be found again. */
const WAIT_FOR_INCIDENT = 15 * MINUTE;

function factsOf(incident: Incident): IncidentFacts {
  const { kind, suspect, victims, prefix, end } = incident;
  const by = suspect === null ? '' : ` by AS${suspect}`;
  return {
    kind,
    start: formatTime(incident.start),
    end: end === null ? null : formatTime(end),
    prefix,
    as_path: incident.asPath,
    peers: incident.peers,
    incident_id: incident.id,
    score: incident.score,
    suspect_asn: suspect,
    victim_asns: victims,
    prefixes: incident.prefixCount,
    text: `Possible ${kind.replace('_', ' ')} of ${prefix}${by}: ${incident.evidence}`,
  };
}

/** Turns the detector's incidents into alerts. */
export class IncidentAlerts {
  /** Open alerts of an earlier run. After a kill the detector may find the same incident again, under another id. */
  private readonly unclaimed = new Map<string, IncidentFacts>();
  private readonly alertIds = new Map<string, string>();
  private waitEnd: number | undefined;

  /** With no targets, every listed incident is an alert. */
  constructor(
    private readonly book: AlertBook,
    private readonly targets: GuardedTargets | undefined,
  ) {
    for (const { id, facts } of book.openAlerts) if (facts.kind !== 'rejected_route') this.unclaimed.set(id, facts);
  }

  report(incidents: Incident[], hasInput: boolean, now: number): void {
    const { book, unclaimed } = this;
    for (const { id } of incidents) unclaimed.delete(id);
    for (const incident of incidents) {
      const id = this.alertIdOf(incident);
      if (book.isOpen(id) || this.concernsUs(incident)) book.report({ id, facts: factsOf(incident) }, now);
    }
    if (hasInput) this.waitEnd ??= now + WAIT_FOR_INCIDENT;
    if (this.waitEnd === undefined || now < this.waitEnd) return;
    for (const id of unclaimed.keys()) book.abandon(id, 'After a restart, the monitor no longer follows it.', now);
    unclaimed.clear();
  }

  private alertIdOf({ id, kind, suspect, victims, end }: Incident): string {
    for (const [alertId, facts] of end === null && !this.book.isOpen(id) ? this.unclaimed : []) {
      const isSameAs =
        suspect === null ? victims.some((asn) => facts.victim_asns.includes(asn)) : facts.suspect_asn === suspect;
      if (facts.kind !== kind || !isSameAs || this.alertIds.has(id)) continue;
      this.unclaimed.delete(alertId);
      this.alertIds.set(id, alertId);
    }
    return this.alertIds.get(id) ?? id;
  }

  /** For what is watched, being seen by few peers is no reason to keep quiet: a router may have only one. */
  private concernsUs(incident: Incident): boolean {
    const { targets } = this;
    if (!targets) return incident.listed;
    if (!incident.listed && incident.explained !== null) return false;
    const isOfWatchedAs = [incident.suspect, ...incident.victims].some((asn) => asn !== null && targets.asns.has(asn));
    return isOfWatchedAs || incident.prefixes().some((prefix) => targets.coveredBy(prefix).length > 0);
  }
}
