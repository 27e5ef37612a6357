/** Which ASes stand beside ours, and what each is to us. */
import { groupBy } from '../../../base/grouping.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { relationshipsIn, type Verdict } from '../../map/relationships/stored.js';
import { type Joined, joinedRows, type Selection } from '../../map/stored.js';
import {
  beganInside,
  cameWith,
  type Evidence,
  type Finding,
  isUsual,
  linksOf,
  partOf,
  recurs,
  tooBrief,
} from './evidence.js';

export type Role = 'upstreams' | 'peers' | 'customers';

export interface DraftNeighbour extends Finding {
  asn: number;
  role: Role;
  isWeakPeer?: boolean;
}

type Link = Joined<[receiver: number, sender: number]>;

const ROLES = { provider: 'upstreams', peer: 'peers', customer: 'customers' } as const;

function whyLeftOut(asn: number, links: Link[], evidence: Evidence, asns: number[]): string | undefined {
  const { incidents } = evidence;
  if (asn === AS_TRANS || asn === 0) return 'it stands for no one network';
  const forged = incidents.find(
    (one) =>
      one.listed &&
      one.kind === 'forged_path' &&
      links.every((link) => cameWith(one, link) && link.key.every(one.involves)),
  );
  const hijack = incidents.find(
    (one) =>
      one.kind === 'hijack' &&
      one.suspect === asn &&
      beganInside(one, evidence, asns) &&
      links.every((link) => link.key[1] === asn && cameWith(one, link)),
  );
  const incident = forged ?? hijack;
  if (incident) return `it is ${partOf(incident)}`;
  return links.some((link) => isUsual(link, evidence) || recurs(link)) ? undefined : tooBrief(links[0]);
}

function roleOf(
  asn: number,
  links: Link[],
  verdicts: Verdict[],
  { incidents }: Evidence,
): { role: Role; note?: string } {
  const known = verdicts.find(({ relationship }) => relationship !== 'unknown');
  if (!known || known.relationship === 'unknown') {
    return links.every(({ key: [, sender] }) => sender === asn)
      ? { role: 'customers', note: 'guess: it was only seen to send you routes' }
      : { role: 'upstreams', note: 'guess: it takes your routes, but the paths do not show its role' };
  }
  const role = ROLES[known.relationship];
  if (known.source === 'file') return { role, note: 'as the attached relationships say' };
  // While we leak the routes of a neighbour, it looks like a customer.
  const leak = incidents.find(
    ({ kind, suspect, asPath }) =>
      role === 'customers' &&
      kind === 'leak' &&
      links.some(({ key }) => key[0] === suspect) &&
      suspect !== asn &&
      ` ${asPath} `.includes(` ${suspect} ${asn} `),
  );
  // A low score is also what a new customer gets. The gravest incident comes first.
  if (leak) return { role: leak.listed ? 'peers' : role, note: `check: you passed on its routes as ${partOf(leak)}` };
  return { role, note: known.confidence === 'high' ? undefined : `guess, with ${known.confidence} confidence` };
}

/** Peering is the map's weakest guess. Two such peers whose routes usually cross our AS would be a leak from the first day. */
function correctPeers(neighbours: DraftNeighbour[], { query, incidents }: Evidence, asns: number[]): void {
  const above = new Map(neighbours.filter(({ role }) => role !== 'customers').map((one) => [one.asn, one]));
  const leaks = incidents.filter(({ kind, suspect }) => kind === 'leak' && asns.some((asn) => asn === suspect));
  const selection: Selection = {
    table: 'map_transits',
    key: ['sender_asn', 'receiver_asn'],
    where: query.oneOf('asn', asns),
  };
  for (const transit of joinedRows<[number, number]>(query, selection)) {
    const [sender, receiver] = transit.key.map((asn) => above.get(asn));
    if (!sender || !receiver || !transit.isNormal || leaks.some((leak) => cameWith(leak, transit))) continue;
    const [weak, other] = sender.isWeakPeer ? [sender, receiver] : [receiver, sender];
    if (!weak.isWeakPeer || weak.isLeftOut) continue;
    weak.role = 'customers';
    weak.note = `check: routes usually cross your AS between it and AS${other.asn}. If it is a peer, that is a leak`;
    above.delete(weak.asn);
  }
}

export function draftNeighbours(evidence: Evidence, asns: number[]): DraftNeighbour[] {
  const between = relationshipsIn(evidence.query.db);
  const isOurs = (asn: number): boolean => asns.includes(asn);
  const outward = linksOf(evidence, asns).filter(({ key }) => !key.every(isOurs));
  const byNeighbour = groupBy(outward, ({ key: [receiver, sender] }) => (isOurs(receiver) ? sender : receiver));
  const neighbours = Array.from(byNeighbour, ([asn, links]): DraftNeighbour => {
    if (asns.some((ours) => evidence.rpki?.hasProvider(ours, asn)))
      return { asn, role: 'upstreams', isLeftOut: false, note: 'as your ASPA says' };
    const verdicts = asns.map((ours) => between(ours, asn));
    const { role, note } = roleOf(asn, links, verdicts, evidence);
    const why = whyLeftOut(asn, links, evidence, asns);
    const isWeakPeer = verdicts.some(({ relationship, confidence }) => relationship === 'peer' && confidence === 'low');
    return { asn, role, isWeakPeer, isLeftOut: why !== undefined, note: why ?? note };
  }).sort((a, b) => a.asn - b.asn);
  correctPeers(neighbours, evidence, asns);
  return neighbours;
}
