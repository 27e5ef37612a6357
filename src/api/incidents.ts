import { answer } from '../features/incidents/answer.js';
import { KINDS } from '../features/incidents/columns.js';
import { readSideData } from '../features/incidents/side/side-data.js';
import { incidentRow } from '../features/incidents/words.js';
import { parsePrefix } from '../formats/bgp/address.js';
import { parseChoice } from '../output/names.js';
import { DEFAULT_DATABASE, withDatabase } from '../store/database.js';
import type { FilterOptions, OneOrMany } from './filter-options.js';
import { asArray } from './filters.js';
import { checked, FILTERS, FLAG, FUNCTION, oneOrList, TEXT, WHOLE } from './option-checks.js';

export type IncidentKind = 'hijack' | 'forged_path' | 'leak' | 'outage';

export interface IncidentsOptions extends Pick<FilterOptions, 'collector' | 'start' | 'end'> {
  /** `bgptrace.db` by default. */
  db?: string;
  /** Only the incident with this id, whatever its score. */
  id?: string;
  kind?: OneOrMany<IncidentKind>;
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
  /** Is told of side data whose date is far from the trace's, and of time in which no incidents were looked for. */
  onWarning?(message: string): void;
}

/** A row of `bgptrace incidents --format json`. */
export interface IncidentRow {
  id: string;
  kind: IncidentKind;
  score: number;
  /** ISO 8601 in UTC. */
  start: string;
  /** Null if the end was not seen. */
  end: string | null;
  /** Null for an outage. */
  suspect_asn: number | null;
  /** With spaces between them, the worst hit first. Of a leak, the first ten. */
  victim_asns: string;
  /** How many. */
  prefixes: number;
  /** The gravest. */
  prefix: string;
  peers: number;
  as_path: string | null;
  evidence: string;
  /** With spaces between them. */
  collectors: string;
  /** The terms of the score, each as `name:points`, with spaces between them. */
  reasons: string;
  /** Null for an incident that is listed without `all`. */
  unlisted_because: string | null;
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
  onWarning: FUNCTION,
};

/** The possible hijacks, leaks and outages in a database, gravest first. */
export async function incidents(options: IncidentsOptions = {}): Promise<IncidentRow[]> {
  const { db = DEFAULT_DATABASE, id, all, start, end, limit, onWarning } = checked('incidents', options, OPTIONS);
  const lists = {
    collector: asArray(options.collector),
    kind: asArray(options.kind)?.map((kind) => parseChoice(kind, KINDS, 'kind')),
    prefix: asArray(options.prefix)?.map(parsePrefix),
    asn: asArray(options.asn),
  };
  const side = await readSideData(options);
  const found = withDatabase(db, 'read', (open) => answer(open, { id, all, start, end, ...lists }, side));
  for (const warning of found.warnings) onWarning?.(warning);
  return found.incidents.slice(0, limit || undefined).map(incidentRow);
}
