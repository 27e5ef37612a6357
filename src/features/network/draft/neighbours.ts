/** Which ASes stand beside ours, and what each is to us. */
import { groupBy } from '../../../base/grouping.js';
import { DAY } from '../../../base/time.js';
import { AS_TRANS } from '../../../formats/bgp/address.js';
import { relationshipsIn, type Verdict } from '../../map/relationships/stored.js';
import type { Joined } from '../../map/stored.js';
import { cameWith, type Evidence, type Finding, linksOf, partOf, tooBrief } from './evidence.js';

export type Role = 'upstreams' | 'peers' | 'customers';

export interface DraftNeighbour extends Finding {
  asn: number;
  role: Role;
}

type Link = Joined<[receiver: number, sender: number]>;

const ROLES = { provider: 'upstreams', peer: 'peers', customer: 'customers' } as const;

/** A backup is seen only for moments, while the usual way fails. If that happens again a day later, it was no accident. */
const recurs = ({ firstSeen, lastSeen }: Link): boolean => lastSeen - firstSeen >= DAY;

function whyLeftOut(asn: number, links: Link[], { incidents }: Evidence): string | undefined {
  if (asn === AS_TRANS || asn === 0) return 'it stands for no one network';
  const forged = incidents.find(
    (one) =>
      one.listed &&
      one.kind === 'forged_path' &&
      links.every((link) => cameWith(one, link) && link.key.every(one.involves)),
  );
  if (forged) return `it is ${partOf(forged)}`;
  return links.some((link) => link.isNormal || recurs(link)) ? undefined : tooBrief(links[0]);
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

export function draftNeighbours(evidence: Evidence, asns: number[]): DraftNeighbour[] {
  const between = relationshipsIn(evidence.query.db);
  const isOurs = (asn: number): boolean => asns.includes(asn);
  const outward = linksOf(evidence, asns).filter(({ key }) => !key.every(isOurs));
  const byNeighbour = groupBy(outward, ({ key: [receiver, sender] }) => (isOurs(receiver) ? sender : receiver));
  return Array.from(byNeighbour, ([asn, links]): DraftNeighbour => {
    if (asns.some((ours) => evidence.rpki?.hasProvider(ours, asn)))
      return { asn, role: 'upstreams', isLeftOut: false, note: 'as your ASPA says' };
    const verdicts = asns.map((ours) => between(ours, asn));
    const { role, note } = roleOf(asn, links, verdicts, evidence);
    const why = whyLeftOut(asn, links, evidence);
    return { asn, role, isLeftOut: why !== undefined, note: why ?? note };
  }).sort((a, b) => a.asn - b.asn);
}
