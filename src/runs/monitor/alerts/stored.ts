/** A monitor's alerts as rows, whether or not it is running. */
import { NETWORK_ALERT_KINDS, SEVERITIES } from '../../../features/network/alert.js';
import { ALERT_COLUMNS } from '../../../features/network/check/columns.js';
import { column, optional, type RowOf } from '../../../output/columns.js';
import { readJournalFile } from '../../../store/journal-file.js';
import { isNetworkFacts } from './alert.js';
import { ALERT_SECTIONS, type Report } from './alert-book.js';

const KINDS = [...NETWORK_ALERT_KINDS, 'rejected_route', 'hijack', 'forged_path', 'outage'] as const;

export const STORED_ALERT_COLUMNS = {
  ...ALERT_COLUMNS,
  kind: column.choice(KINDS, 'what is wrong', { rank: 'key' }),
  severity: optional(
    column.choice(SEVERITIES, 'how grave it is; empty unless a network file raised it', { rank: 'key' }),
  ),
};
export type StoredAlert = RowOf<typeof STORED_ALERT_COLUMNS>;

function rowOf({ id, facts }: Report): StoredAlert {
  const { kind, start, end, prefix, peers, text, as_path } = facts;
  const network = isNetworkFacts(facts) ? facts : undefined;
  return {
    kind,
    severity: network?.severity ?? null,
    start,
    end,
    prefix,
    prefixes: 'prefixes' in facts ? facts.prefixes : 1,
    origin_asn: 'origin_asn' in facts ? facts.origin_asn : facts.kind === 'hijack' ? facts.suspect_asn : null,
    neighbour_asn: network?.neighbour_asn ?? null,
    peers,
    text,
    as_path,
    id,
  };
}

/** What each alert last said: the open ones first, then the latest first. Undefined if no monitor has used the database. */
export function storedAlerts(database: string, { closed = false } = {}): StoredAlert[] | undefined {
  const reports = readJournalFile(database, (file) => {
    const values = file.prepare<[string], string>('SELECT value FROM state WHERE section = ?').pluck();
    const sections = closed ? [ALERT_SECTIONS.past, ALERT_SECTIONS.recent] : [ALERT_SECTIONS.recent];
    return sections.flatMap((section) => values.all(section).map((value): Report => JSON.parse(value)));
  });
  return reports
    ?.map(rowOf)
    .filter(({ end }) => closed || end === null)
    .sort((a, b) => Number(a.end !== null) - Number(b.end !== null) || Date.parse(b.start) - Date.parse(a.start));
}
