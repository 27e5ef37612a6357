import { formatTime, MINUTE } from '../../../base/time.js';
import { LONGEST_FOLLOWED } from '../../../features/incidents/following.js';
import type { Incident } from '../../../features/incidents/incident.js';
import type { GuardedTargets } from '../../../features/path-filter/live/guarded-targets.js';
import type { MonitorClock } from '../clock.js';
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
  /** For each open alert: its incident's id, and at what elapsed time to close it if no more is heard. */
  private readonly followed = new Map<string, { incidentId: string; until: number }>();
  private waitEnd: number | undefined;

  /** With no targets, every listed incident is an alert. */
  constructor(
    private readonly book: AlertBook,
    private readonly targets: GuardedTargets | undefined,
    private readonly clock: Pick<MonitorClock, 'now' | 'elapsed'>,
    /** Such an incident opens no alert. */
    private readonly isMuted = (_incident: Incident): boolean => false,
  ) {
    for (const { id, facts } of book.openAlerts) if ('incident_id' in facts) this.unclaimed.set(id, facts);
  }

  report(changed: Incident[], hasInput: boolean): void {
    const { book, unclaimed, followed, clock } = this;
    const [now, elapsed] = [clock.now(), clock.elapsed()];
    const incidents = changed.filter(({ id, end }) => end === null || !book.isFormerEnd(id, formatTime(end)));
    for (const { id } of incidents) unclaimed.delete(id);
    for (const incident of incidents) {
      const open = this.openAlertsOf(incident);
      for (const id of open.length === 0 && this.concernsUs(incident) ? [incident.id] : open) {
        book.report({ id, facts: factsOf(incident) }, now);
        unclaimed.delete(id);
        const until = elapsed + LONGEST_FOLLOWED[incident.kind];
        if (book.isOpen(id)) followed.set(id, { incidentId: incident.id, until });
        else followed.delete(id);
      }
    }
    if (hasInput) this.waitEnd ??= elapsed + WAIT_FOR_INCIDENT;
    const lost = elapsed >= (this.waitEnd ?? Number.POSITIVE_INFINITY) ? [...unclaimed.keys()] : [];
    for (const id of [...lost, ...[...followed].filter(([, { until }]) => elapsed >= until).map(([stale]) => stale)]) {
      book.abandon(id, 'The monitor no longer follows it, and it may not have ended.', now);
      unclaimed.delete(id);
      followed.delete(id);
    }
  }

  /** An incident's id follows from its start, which moves when another collector turns out to have seen it earlier. */
  private openAlertsOf({ id, otherIds, kind, suspect, victims, end }: Incident): string[] {
    const ids = [id, ...otherIds];
    const adopted = [...this.followed]
      .filter(([, { incidentId }]) => ids.includes(incidentId))
      .map(([alertId]) => alertId);
    const open = [...new Set([...ids, ...adopted])].filter((alertId) => this.book.isOpen(alertId));
    if (open.length > 0 || end !== null) return open;
    const isAlike = (facts: IncidentFacts): boolean =>
      facts.kind === kind && (suspect === null ? facts.victim_asns[0] === victims[0] : facts.suspect_asn === suspect);
    return [...this.unclaimed].filter(([, facts]) => isAlike(facts)).map(([alertId]) => alertId);
  }

  /** For what is watched, being seen by few peers is no reason to keep quiet: a router may have only one. */
  private concernsUs(incident: Incident): boolean {
    const { targets } = this;
    if (incident.isFolded || this.isMuted(incident)) return false;
    if (!targets) return incident.listed;
    if (!incident.listed && incident.explained !== null) return false;
    const isOfWatchedAs = [...targets.asns].some((asn) => incident.involves(asn));
    return isOfWatchedAs || incident.prefixes().some((prefix) => targets.coveredBy(prefix).length > 0);
  }
}
