import { formatTime } from '../../base/time.js';
import { parsePrefix } from '../../formats/bgp/address.js';
import { column, optional, type RowOf } from '../../output/columns.js';
import { PREFIX } from '../../output/common-columns.js';
import type { Query } from '../../query/query.js';
import { declareReport } from '../../query/report.js';
import { fileCaveats, relationshipsIn } from './relationships/stored.js';
import { CONFIDENCES, RELATIONSHIPS, SOURCES } from './relationships/words.js';
import { type Joined, joinedRows } from './stored.js';
import { mapCaveats, unwatchedTime } from './watches.js';

const SIGHTS = {
  first_seen: column.time('its first announcement or RIB entry, or the start of the trace', { rank: 'answer' }),
  last_seen: column.time('its last announcement, or its last entry in a RIB dump after the first'),
};
const PEERS = column.count('the peers that have had it', { rank: 'answer' });
const STANDING = {
  held_until: column.time('the last time at which a route is known to have had it'),
  live: optional(
    column.flag('a route had it at the end of the trace; empty if the map lost sight of it', { rank: 'answer' }),
  ),
  normal: column.flag('it was in an opening table, or has lasted an hour and was not gone within a day'),
};

const sightsOf = ({ firstSeen, lastSeen }: Joined<unknown>): RowOf<typeof SIGHTS> => ({
  first_seen: formatTime(firstSeen),
  last_seen: formatTime(lastSeen),
});

const standingOf = ({ isLive, heldUntil, isNormal }: Joined<unknown>): RowOf<typeof STANDING> => ({
  held_until: formatTime(heldUntil),
  live: isLive,
  normal: isNormal,
});

/** The rows of one AS after another, up to the limit. The first value of each key is the AS. */
function byAs<Key extends [number, ...unknown[]], Row>(
  query: Query,
  all: Iterable<Joined<Key>>,
  rowsOf: (ofOne: Joined<Key>[]) => Row[],
): Row[] {
  const { limit = Number.POSITIVE_INFINITY } = query.request;
  const rows: Row[] = [];
  let ofOne: Joined<Key>[] = [];
  const finish = (): void => {
    for (const row of rowsOf(ofOne)) rows.push(row);
    ofOne = [];
  };
  for (const joined of all) {
    if (ofOne.length > 0 && joined.key[0] !== ofOne[0].key[0]) finish();
    if (rows.length >= limit) break;
    ofOne.push(joined);
  }
  finish();
  return query.limited(rows);
}

export const owners = declareReport({
  name: 'owners',
  about: 'the origins that each prefix has had',
  filters: ['peer', 'time', 'family', 'prefix'],
  columns: {
    prefix: PREFIX,
    origin_asn: column.asn('the last AS of the path', { rank: 'key' }),
    ...SIGHTS,
    seconds: column.seconds('how long some peer had it, at the collector that had it longest', {
      rank: 'answer',
      label: 'held',
    }),
    peers: PEERS,
    ...STANDING,
  },
  notes: (query) => [
    'These are the origins that the routes had. They need not be the lawful holders.',
    ...mapCaveats(query),
  ],
  whenEmpty: (query) => ['No route matches.', ...unwatchedTime(query)].join(' '),
  terminalRows: 20,
  rows(query) {
    const all = joinedRows<[number, string]>(query, { table: 'map_owners', key: ['origin_asn', 'prefix'] });
    return byAs(query, all, (ofOne) =>
      ofOne
        .map((joined) => ({ joined, ...parsePrefix(joined.key[1]) }))
        .sort(
          (a, b) => a.address.length - b.address.length || Buffer.compare(a.address, b.address) || a.length - b.length,
        )
        .map(({ joined }) => ({
          prefix: joined.key[1],
          origin_asn: joined.key[0],
          ...sightsOf(joined),
          seconds: joined.seconds,
          peers: joined.peers,
          ...standingOf(joined),
        })),
    );
  },
});

/** Each link once: from the AS that was asked about, or else from the lower number. */
function linksOf(query: Query): Iterable<Joined<[number, number]>> {
  const [isReceiver = '1', isSender = '1'] = ['receiver_asn', 'sender_asn'].map((end) =>
    query.oneOf(end, query.request.asn),
  );
  const isReceiverFirst = `${isReceiver} AND (receiver_asn < sender_asn OR NOT ${isSender})`;
  const key = [
    `iif(${isReceiverFirst}, receiver_asn, sender_asn)`,
    `iif(${isReceiverFirst}, sender_asn, receiver_asn)`,
  ];
  return joinedRows(query, { table: 'map_links', key, where: `(${isReceiver} OR ${isSender})` });
}

export const links = declareReport({
  name: 'links',
  about: 'which ASes are neighbours, and what each is to the other',
  filters: ['peer', 'time', 'family'],
  options: ['asn'],
  columns: {
    asn: column.asn('an AS', { rank: 'key' }),
    neighbour_asn: column.asn('an AS next to it in a path', { rank: 'key' }),
    relationship: column.choice(RELATIONSHIPS, 'what the neighbour is to the AS', { rank: 'key' }),
    source: optional(column.choice(SOURCES, 'what says so: the paths of the trace, or an attached file')),
    ...SIGHTS,
    peers: PEERS,
    confidence: optional(column.choice(CONFIDENCES, 'how strong the evidence of the paths is')),
    ...STANDING,
  },
  notes: (query) => [
    'Relationships are inferred, and some are wrong. A link that no peer had in a path is missing.',
    ...fileCaveats(query.db),
    ...mapCaveats(query),
  ],
  whenEmpty: (query) => ['No link matches.', ...unwatchedTime(query)].join(' '),
  terminalRows: 20,
  rows(query) {
    const between = relationshipsIn(query.db);
    return byAs(query, linksOf(query), (ofOne) =>
      ofOne
        .map((joined) => {
          const [asn, neighbour_asn] = joined.key;
          const { relationship, source, confidence } = between(asn, neighbour_asn);
          const { peers } = joined;
          return {
            asn,
            neighbour_asn,
            relationship,
            source,
            ...sightsOf(joined),
            peers,
            confidence,
            ...standingOf(joined),
          };
        })
        .sort((a, b) => RELATIONSHIPS.indexOf(a.relationship) - RELATIONSHIPS.indexOf(b.relationship)),
    );
  },
});
