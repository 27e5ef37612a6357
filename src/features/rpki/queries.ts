/** Joins the history's tables to the side data of their time. */
import { BgptraceError } from '../../base/errors.js';
import { type PathSegment, pathSegments } from '../../formats/bgp/as-path.js';
import { isUnicast } from '../../formats/bgp/family.js';
import { type Filters, matchesOrigin } from '../../query/filters.js';
import type { LiveRoute, RpkiQueries } from '../../query/rpki-queries.js';
import type { Database } from '../../store/database.js';
import { historyOf } from '../history/of-snapshot.js';
import type { Entry } from '../history/reader/entry.js';
import { requireTablesAt, routesAt } from '../history/tables.js';
import { sideDataAt } from '../side/side-data.js';
import type { SideOverrides } from '../side/side-files.js';

const NO_DATA =
  'has no RPKI data; run `bgptrace attach FILE` with the JSON or CSV of Routinator or rpki-client, or `bgptrace attach --fetch`, or give --vrp-file';

/** Reads its path only if that is asked for. */
class StoredRoute implements LiveRoute {
  constructor(private readonly entry: Entry) {}

  get peer(): object {
    return this.entry.peer;
  }

  get origin(): number | null {
    return this.entry.rpkiOrigin;
  }

  get pathText(): string {
    return this.entry.pathText;
  }

  get segments(): PathSegment[] {
    const { segment, path } = this.entry;
    const { paths } = segment;
    return path === 0 ? [] : pathSegments(paths.words(path), paths.start(path), paths.end(path));
  }
}

function* liveRoutes(db: Database, filters: Filters, at: number): ReturnType<RpkiQueries['liveRoutes']> {
  const history = historyOf(db);
  requireTablesAt(history, filters, at, '--at');
  // The history credits a path inside a confederation to no origin, and its older segments do so with an empty path too.
  const peerAsns = db.prepare<[], number>('SELECT peer_asn FROM named_peers').pluck().all();
  const asksForPeer = peerAsns.some((asn) => filters.originAsn?.includes(asn));
  for (const live of routesAt(history, asksForPeer ? { ...filters, originAsn: undefined } : filters, at)) {
    const { prefix } = live[0];
    const chosen = asksForPeer
      ? live.filter(({ originAsn, peer }) => matchesOrigin(filters, originAsn || peer.asn))
      : live;
    if (isUnicast(prefix.family) && chosen.length > 0)
      yield {
        prefix: { address: prefix.address, length: prefix.length },
        text: prefix.text,
        routes: chosen.map((entry) => new StoredRoute(entry)),
      };
  }
}

export const rpkiQueries = (db: Database, overrides: SideOverrides, warn: (message: string) => void): RpkiQueries => ({
  liveRoutes: (filters, at) => liveRoutes(db, filters, at),
  authorityAt(at) {
    const side = sideDataAt(db, at, overrides);
    const { rpki: set } = side;
    if (!set) throw new BgptraceError(`${db.name} ${NO_DATA}`, { code: 'not_found' });
    for (const warning of side.warnings(['rpki', 'irr']).values()) warn(warning);
    return { set, irr: side.irr };
  },
});
