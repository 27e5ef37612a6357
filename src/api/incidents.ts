import { askIncidents } from '../features/incidents/answer.js';
import { type IncidentRow, KINDS, type Kind } from '../features/incidents/columns.js';
import { incidentRow } from '../features/incidents/words.js';
import { parsePrefix } from '../formats/bgp/address.js';
import { parseChoice } from '../output/names.js';
import type { FilterOptions, OneOrMany } from '../query/filter-options.js';
import { asArray } from '../query/filter-values.js';
import { warnOfScope } from '../query/route-scope.js';
import { checked, FILTERS, FLAG, FUNCTION, oneOrList, TEXT, WHOLE } from './option-checks.js';

export interface IncidentsOptions extends Pick<FilterOptions, 'collector' | 'start' | 'end'> {
  /** `bgptrace.db` by default. */
  db?: string;
  /** Only the incident with this id, whatever its score. */
  id?: string;
  kind?: OneOrMany<Kind>;
  /** A prefix or an address. Incidents on it, inside it and around it match. */
  prefix?: OneOrMany<string>;
  /** The suspect or a victim. */
  asn?: OneOrMany<number>;
  /** Also the events with a low score or an ordinary cause. */
  all?: boolean;
  limit?: number;
  /** AS relationships, as in CAIDA's as-rel. This and the next three are paths or URLs. */
  asRel?: string;
  /** Organisations, as in CAIDA's as-org2info. */
  asOrg?: string;
  /** Names and countries, as in RIPE's asn.txt. */
  asNames?: string;
  /** Validated ROA payloads and ASPAs. */
  vrpFile?: string;
  /** The ASes of DDoS scrubbers, besides the well-known ones. */
  scrubber?: OneOrMany<number>;
  /** Is told of side data whose date is far from the trace's, and of time in which no incidents were looked for. */
  onWarning?(message: string): void;
}

const OPTIONS = {
  db: TEXT,
  id: TEXT,
  collector: FILTERS.collector,
  start: FILTERS.start,
  end: FILTERS.end,
  prefix: FILTERS.prefix,
  asn: FILTERS.originAsn,
  kind: oneOrList(TEXT),
  all: FLAG,
  limit: WHOLE,
  asRel: TEXT,
  asOrg: TEXT,
  asNames: TEXT,
  vrpFile: TEXT,
  scrubber: FILTERS.originAsn,
  onWarning: FUNCTION,
};

/** The possible hijacks, leaks and outages in a database, gravest first. */
export async function incidents(options: IncidentsOptions = {}): Promise<IncidentRow[]> {
  const { id, all, start, end, limit } = checked('incidents', options, OPTIONS);
  warnOfScope(options);
  const lists = {
    collector: asArray(options.collector),
    kind: asArray(options.kind)?.map((kind) => parseChoice(kind, KINDS, 'kind')),
    prefix: asArray(options.prefix)?.map(parsePrefix),
    asn: asArray(options.asn),
  };
  return askIncidents({ ...options, scrubber: asArray(options.scrubber) }, { id, all, start, end, ...lists }, (found) =>
    found.incidents.slice(0, limit || undefined).map(incidentRow),
  );
}
