/** The kinds that are about no route: a session, a feed, and the network file itself. */
import type { Thresholds } from '../../network.js';
import type { Sign } from '../sign.js';
import type { Peer } from '../tables.js';

/** A session that is back within this many seconds was only reset. */
const RESET_TIME = 30;

/** The sessions of one router with one AS go together. A collector's peers are not ours to mend. */
export function sessionDown(peer: Peer, { lostFor }: Thresholds): Sign | undefined {
  const { view, router = peer.collector, ip, asn } = peer;
  if (view === 'collector' || view === 'chosen' || peer.isUp || peer.wentWithFeed) return undefined;
  const session = `BGP session of router ${router} with AS${asn} at ${ip}`;
  return {
    kind: 'session_down',
    severity: 'warning',
    cause: `${router} ${asn}`,
    way: ip,
    text: `The ${session} is down. It was up before.`,
    over: `the ${session} is up again`,
    neighbour: asn,
    peers: 1,
    after: Math.min(RESET_TIME, lostFor),
  };
}

export const RPKI_SOURCE = 'The RPKI source';

export function feedDown(name: string, trouble: string, { lostFor }: Thresholds): Sign {
  const meanwhile =
    name === RPKI_SOURCE
      ? 'routes are judged by the last ROAs that it gave, if any'
      : 'what it would show raises no alert';
  return {
    kind: 'feed_down',
    severity: 'warning',
    cause: name,
    text: `${name} ${trouble}. Until it is back, ${meanwhile}.`,
    over: `${name} is back`,
    after: lostFor,
  };
}

export function badFile(mistake: string): Sign {
  return {
    kind: 'bad_file',
    severity: 'warning',
    cause: mistake,
    text: `The network file cannot be used, so the old rules stay in force: ${mistake}`,
    over: 'this mistake is no longer reported',
  };
}
