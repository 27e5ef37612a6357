// Single findings as the detector stores them, to give to the judge. Each takes the columns in which it differs.
import { join } from 'node:path';
import { attach } from '../../../src/api/attach.js';
import { judge } from '../../../src/features/incidents/judge/judge.js';
import { Owners } from '../../../src/features/side/owners.js';
import { lastingSideData } from '../../../src/features/side/side-data.js';
import { readSideFiles } from '../../../src/features/side/side-files.js';
import { tempDir } from '../../support/data.js';
import { tempFile } from '../../support/run.js';
import { HOUR, T0 } from './world.js';

export const T = T0 + 2 * HOUR;
export const [PREFIX, COVER] = ['11.0.1.0/24', '11.0.0.0/22'];
const AUDIENCE = 20;
const numbers = (count, first) => Array.from({ length: count }, (_, i) => first + i);

export const peers = (count, first = 101) => ({
  peer_asns: JSON.stringify(numbers(count, first)),
  peer_marks: JSON.stringify(numbers(count, 1)),
});
export const lasts = (seconds) => ({ end: T + seconds, seen_until: T + seconds, seconds_down: seconds });
export const open = (seconds) => ({ ...lasts(seconds), end: null });
export const origins = (count) => ({ origins: count, foreign_origins: count, held_origins: count });
export const lost = (count) => ({ had: count, lost: count, most_down: count, unreachable: count });
/** What AS10, from which AS666 learned the routes, is to it. */
export const source = (is, size = 3) => ({ top_sources: JSON.stringify([[10, 40, '101 20 666 10 1000', is, size]]) });
export const path = (as_path, ...links) => ({ as_path, new_links: JSON.stringify(links) });
/** So many findings, each with the columns that `each` gives for its number. */
export const copies = (count, each) => ({ rows: numbers(count, 0).map(each) });

export const roa = (asn, maxLength = 24) => ({ vrpFile: { roas: [{ asn, prefix: COVER, maxLength }] } });
export const aspa = (customer_asid, ...providers) => ({
  vrpFile: { roas: [{ asn: 1, prefix: '1.0.0.0/24', maxLength: 24 }], aspas: [{ customer_asid, providers }] },
});
export const irr = (asn) => ({ irr: `route: ${PREFIX}\norigin: AS${asn}\nsource: TEST\n` });
export const siblings = (...asns) => ({ asOrg: asns.map((asn) => `{"asn":${asn},"organizationId":"X"}`).join('\n') });
/** Another collector's table had these origins for the prefix. */
export const elsewhere = (...asns) => ({
  witnesses: {
    claims: () => new Map([[PREFIX, asns.map((origin) => ({ origin, settledSince: () => 0 }))]]),
    links: () => () => false,
    transits: () => () => false,
  },
});

const COMMON = { collector: 'one', start: T, ...lasts(HOUR), ...peers(4), audience: AUDIENCE };
const ROUTE = {
  ...{ suspect_asn: 666, episode: T, prefix: PREFIX, sure_peers: 1, peers_via_owner: 0, prepended_peers: 0 },
  ...{ owner_asn: 1000, owner_prefix: PREFIX, owner_since: 0, owner_prefixes: 10, answered_at: null, owner_left: 0 },
  ...{ owner_routes: 20, owner_fewest: 16, owner_withdrawals: 0, owner_is_up: 1, hides_origin: 0, earlier_findings: 0 },
  ...{ is_neighbour: 0, shares_upstream: 0, pair_since: null, is_new_as: 0, shared_asn: null, similar_prefix: null },
  ...{ suspect_neighbours: 2, suspect_size: 0, upstream_size: 100, beyond_size: null },
};
const SURGE = {
  ...{ receiver_asn: 20, receiver_is: 'provider', receiver_size: 3, receiver_neighbours: 5, ...source('provider') },
  ...{ sender_asn: 666, sender_size: 1, sender_neighbours: 2, has_table: 1, ...origins(10), prefixes: 10 },
  ...{ routes: 40, sure_routes: 40, otc_routes: 0, top_origins: JSON.stringify([[1000, 1, PREFIX]]) },
  originList() {
    return numbers(this.origins, 1000);
  },
  prefixList: () => [PREFIX],
};
const LOSS = { origin_asn: 1000, spells: 1, ...lost(30), own_covered: 0, taken_over: 0, prefix_list: PREFIX };

/** Beside columns, a change may have `rows`, side files, `witnesses`, and other findings `beside` it. */
const maker =
  (table, usual) =>
  ({ rows = [{}], beside, witnesses, asRel, asOrg, asNames, vrpFile, irr, owners, ...columns } = {}) => ({
    ...beside,
    [table]: rows.map((own) => ({ ...COMMON, ...usual, ...columns, ...own })),
    ...{ witnesses, irr, owners, files: { asRel, asOrg, asNames, vrpFile: vrpFile && JSON.stringify(vrpFile) } },
  });

/** AS666 announces a prefix of AS1000. */
export const hijack = maker('routes', { ...ROUTE, kind: 'hijack', ...path('101 20 666') });
/** AS666 claims a link to AS1000. */
export const forged = maker('routes', { ...ROUTE, kind: 'forged_path', ...path('101 20 666 1000', [666, 1000]) });
/** AS666 passes routes from AS10 to AS20. */
export const leak = maker('surges', SURGE);
/** AS1000 loses all its prefixes. */
export const outage = maker('losses', LOSS);

export async function judged({ routes = [], surges = [], losses = [], witnesses, irr, owners: listed = [], files }) {
  const db = join(tempDir(), 'side.db');
  if (irr) await attach({ db, files: [tempFile(irr, 'irr.db')], date: T });
  const paths = Object.entries(files).map(([name, text]) => [name, text && tempFile(text, `${name}.txt`)]);
  const owners = new Owners();
  owners.replace(listed);
  const sideAt = lastingSideData(db, { ...(await readSideFiles(Object.fromEntries(paths))), owners });
  const audiences = () => new Map([['one', numbers(AUDIENCE, 101)]]);
  return judge({ routes, surges, losses, witnesses, audiences }, sideAt);
}
