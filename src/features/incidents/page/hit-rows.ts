/** All the prefixes and victims of an incident, as rows. The incident's own row has room for only a few. */
import { BgptraceError } from '../../../base/errors.js';
import { groupBy } from '../../../base/grouping.js';
import { type Columns, column, optional, type Row } from '../../../output/columns.js';
import type { Database } from '../../../store/database.js';
import type { HistoryPeer } from '../../history/reader/segment.js';
import type { Incident } from '../incident.js';
import { takenPrefixes } from './suspect-routes.js';
import { windowOf } from './window.js';

export const HIT_VIEWS = ['victims', 'prefixes'] as const;

const PEERS = optional(column.count('the peers that had a suspect route; empty for an outage'));
const VICTIM = optional(column.asn('the usual origin; empty if there is none'));
const COLUMNS = {
  victims: { victim_asn: VICTIM, prefixes: column.count('its prefixes that were hit'), peers: PEERS },
  prefixes: { prefix: column.prefix('a prefix that was hit'), victim_asn: VICTIM, peers: PEERS },
};

interface Hit {
  prefix: string;
  victim: number | null;
  peers: HistoryPeer[];
}

function hitsOf(db: Database, incident: Incident): Hit[] {
  if (incident.kind === 'outage')
    return incident.prefixes().map((prefix) => ({ prefix, victim: incident.victims[0], peers: [] }));
  const window = windowOf(db, incident);
  if (typeof window === 'string') throw new BgptraceError(window, { code: 'no_history' });
  const owners = incident.owners();
  return takenPrefixes(window, incident).flatMap(({ prefix, origins, peers }) =>
    (incident.kind === 'leak' ? [...origins] : [owners.get(prefix) ?? null]).map((victim) => ({
      prefix,
      victim,
      peers: [...peers],
    })),
  );
}

export function hitRows(
  db: Database,
  incident: Incident,
  view: (typeof HIT_VIEWS)[number],
): { columns: Columns; rows: Row[] } {
  const hits = hitsOf(db, incident);
  const peersOf = (own: Hit[]): number | null => new Set(own.flatMap(({ peers }) => peers)).size || null;
  const rows =
    view === 'prefixes'
      ? hits.map((hit) => ({ prefix: hit.prefix, victim_asn: hit.victim, peers: peersOf([hit]) }))
      : [...groupBy(hits, ({ victim }) => victim)]
          .map(([victim, own]) => ({ victim_asn: victim, prefixes: own.length, peers: peersOf(own) }))
          .sort((a, b) => b.prefixes - a.prefixes);
  return { columns: COLUMNS[view], rows };
}
