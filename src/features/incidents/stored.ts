/** Incidents from a database's findings. */
import { BgptraceError } from '../../base/errors.js';
import type { Prefix } from '../../formats/bgp/address.js';
import { overlapsTime } from '../../query/filters.js';
import type { Database } from '../../store/database.js';
import { sideDataAt } from '../side/side-data.js';
import type { SideOverrides } from '../side/side-files.js';
import { KINDS, type Kind } from './columns.js';
import { type Incident, wholeId } from './incident.js';
import { judge } from './judge/judge.js';
import { dropped } from './limits.js';
import { focusesOn, overlapTest } from './lookup.js';
import { StoredFindings } from './stored-findings.js';

export interface IncidentFilters {
  /** As they are stored. The incidents are judged by what these collectors saw. */
  collector?: string[];
  kind?: readonly Kind[];
  /** The suspect or a victim. */
  asn?: number[];
  /** It, a more-specific or a less-specific is among the incident's prefixes. */
  prefix?: Prefix[];
  start?: number;
  end?: number;
  /** Also those that were explained away or scored too low. */
  all?: boolean;
}

/** With more findings on a prefix than this, it is quicker to judge all at once. */
const MOST_FOCUSES = 20;

function passes(incident: Incident, { all, kind, asn, start, end }: IncidentFilters): boolean {
  return (
    !incident.isFolded &&
    (all === true || incident.listed) &&
    (kind?.includes(incident.kind) ?? true) &&
    overlapsTime({ start, end }, incident.start, incident.seenUntil) &&
    (asn?.some((one) => incident.involves(one)) ?? true)
  );
}

/** Gravest first. The database must stay open while their prefixes are asked for. */
export function storedIncidents(db: Database, filters: IncidentFilters, overrides?: SideOverrides): Incident[] {
  const { collector, kind: kinds = KINDS, prefix, start, end } = filters;
  const stored = new StoredFindings(db, collector);
  const last = end ?? Number.POSITIVE_INFINITY;
  const focus = { kinds, first: Math.min(start ?? 0, last), last };
  const overlaps = prefix && overlapTest(prefix);
  const narrow = overlaps && focusesOn(db, overlaps, MOST_FOCUSES);
  const focuses = narrow ?? ((start ?? end) === undefined ? undefined : [focus]);
  const findings = focuses ? stored.near(...focuses) : stored.all();
  return judge(findings, (time) => sideDataAt(db, time, overrides), filters.asn).filter(
    (incident) => passes(incident, filters) && (!overlaps || incident.prefixes().some(overlaps)),
  );
}

/** The incident with this id, listed or not, in any letter case. */
export function incidentNamed(
  db: Database,
  typed: string,
  collector: string[] | undefined,
  overrides?: SideOverrides,
): Incident {
  const id = typed.trim().toLowerCase();
  const stored = new StoredFindings(db, collector);
  const focus = stored.focusOn(wholeId(id));
  const incidents = focus ? judge(stored.near(focus), (time) => sideDataAt(db, time, overrides)) : [];
  const found = incidents.find((one) => one.id === id) ?? incidents.find(({ otherIds }) => otherIds.includes(id));
  if (found !== undefined) return found;
  const maybeDropped = dropped(db, { collector });
  throw new BgptraceError(
    `${db.name} has no incident "${typed}"; \`bgptrace incidents --all\` lists their ids, ` +
      `and --prefix and --asn search them${maybeDropped ? `. ${maybeDropped}` : ''}`,
    { code: 'not_found' },
  );
}
