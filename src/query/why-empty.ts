/** Why filters let nothing through. */

import { formatPrefix } from '../formats/bgp/address.js';
import { counted } from '../output/cells.js';
import { nearestName } from '../output/names.js';
import { listOf, stamp } from '../output/words.js';
import type { Database } from '../store/database.js';
import { scopeOf } from '../store/route-scope.js';
import type { Filters } from './filters.js';
import { countedTime, observedTime } from './observed.js';
import { Query } from './query.js';

const MOST_EXAMPLES = 3;

function outsideTime(db: Database, { collector, start, end }: Filters): string | undefined {
  const query = new Query(db, { collector, start, end });
  const spans = countedTime(query);
  if (spans.length === 0) return 'The database holds no trace yet; `bgptrace analyze` adds one.';
  if (start === undefined && end === undefined) return undefined;
  const first = Math.min(...spans.map((span) => span.start));
  const last = Math.max(...spans.map((span) => span.end));
  const covers = `covers ${stamp(first)} to ${stamp(last)} UTC`;
  if (observedTime(query).length > 0) return `The database ${covers}.`;
  return (start ?? first) > last || (end ?? last) <= first
    ? `That time is outside the database, which ${covers}.`
    : 'That time falls in a gap of the inputs; `bgptrace report gaps` lists them.';
}

function unknownPeer(db: Database, { collector, peerIp, peerAsn }: Filters): string | undefined {
  if (!(peerIp ?? peerAsn) || new Query(db, { collector, peerIp, peerAsn }).peers().size > 0) return undefined;
  const all = [...new Query(db, { collector }).peers().values()];
  const nearest = peerIp
    ? nearestName(
        peerIp[0],
        all.map((peer) => peer.peer_ip),
      )
    : nearestName(
        `AS${peerAsn?.[0]}`,
        all.map((peer) => `AS${peer.peer_asn}`),
      );
  const asked = [peerIp && `at ${peerIp.join(' or ')}`, peerAsn && `in AS${peerAsn.join(' or AS')}`].filter(Boolean);
  const hint = nearest && !(peerIp && peerAsn) ? `; did you mean ${nearest}?` : '.';
  return `There is no peer ${asked.join(' and ')}${hint} \`bgptrace report peers\` lists them.`;
}

function prefixesWith(db: Database, filters: Filters): string[] {
  const query = new Query(db, filters);
  return query
    .rows<{ prefix: string }>(
      `SELECT DISTINCT prefix FROM prefix_counts JOIN (SELECT id AS collector_id, name AS collector FROM collectors)
       USING (collector_id) WHERE ${query.where()} ORDER BY prefix`,
    )
    .map((row) => row.prefix);
}

function otherPrefixes(db: Database, { collector, prefix, includeSub, includeSuper }: Filters): string | undefined {
  if (!prefix || prefixesWith(db, { collector, prefix, includeSub, includeSuper }).length > 0) return undefined;
  const hint = (found: string[], noun: string, flag: string): string[] => {
    const examples = `${found.length > MOST_EXAMPLES ? 'such as ' : ''}${listOf(found.slice(0, MOST_EXAMPLES))}`;
    return found.length > 0 ? [`${flag} adds ${counted(found.length, noun)} that did: ${examples}.`] : [];
  };
  return [
    `${listOf(prefix.map(formatPrefix))} had no update.`,
    ...hint(prefixesWith(db, { collector, prefix, includeSub: true }), 'more-specific', '--include-sub'),
    ...hint(prefixesWith(db, { collector, prefix, includeSuper: true }), 'less-specific', '--include-super'),
  ].join(' ');
}

function unknownOrigin(db: Database, { collector, originAsn }: Filters): string | undefined {
  if (!originAsn || prefixesWith(db, { collector, originAsn }).length > 0) return undefined;
  const within = scopeOf(db) ? ' within the scope; of other routes nothing is known' : '';
  return `No route from AS${originAsn.join(' or AS')} had an update${within}.`;
}

/** Sentences on each filter that by itself leaves nothing. */
export function whyEmpty(db: Database, filters: Filters): string[] {
  return [outsideTime, unknownPeer, otherPrefixes, unknownOrigin].flatMap((reason) => reason(db, filters) ?? []);
}

/** Says that a filter on attributes dropped the withdrawals, if one did. */
export function withdrawalNotes({ asPath, community, withWithdrawals }: Filters): string[] {
  return (asPath ?? community) && !withWithdrawals
    ? [
        'Withdrawals have no attributes, so they are left out; --with-withdrawals keeps those of the routes that matched.',
      ]
    : [];
}
