/** A detector knows only what its own collector and shard have shown. This adds what the others knew at the time. */
import { formatPrefix, parsePrefix } from '../../../formats/bgp/address.js';
import { IPV4, IPV6 } from '../../../formats/bgp/family.js';
import { SHORTEST } from '../../map/known/covers.js';
import type { Claim, Witnesses } from '../findings.js';
import { SETTLED } from '../measures.js';
import { hopsOf, ownerAge, type RouteRow } from './route-case.js';

/** The prefix and its less-specifics, from the longest on. */
function coversOf(text: string): string[] {
  const { address, length } = parsePrefix(text);
  const covers = [text];
  for (let bits = length - 1; bits >= SHORTEST[text.includes(':') ? IPV6 : IPV4]; bits--) {
    address[bits >> 3] &= ~(0x80 >> (bits & 7));
    covers.push(formatPrefix({ address, length: bits }));
  }
  return covers;
}

export const isUnsure = (row: RouteRow): boolean => row.kind !== 'forged_path' && ownerAge(row) < SETTLED;
const prefixesOf = (row: RouteRow): string[] =>
  isUnsure(row) ? coversOf(row.prefix) : [...new Set([row.prefix, row.owner_prefix as string])];

function withOwners(row: RouteRow, claims: Map<string, Claim[]>): RouteRow {
  const hops = hopsOf(row);
  const origin = hops.at(-1) ?? row.suspect_asn;
  const settled = prefixesOf(row).flatMap((prefix) =>
    (claims.get(prefix) ?? []).flatMap((claim) => {
      const since = claim.settledSince(row.start);
      return since === undefined ? [] : { prefix, origin: claim.origin, since };
    }),
  );
  const nearest = settled.find((one) => one.origin !== origin);
  const wasUsual = settled.some((one) => one.origin === origin && [row.prefix, settled[0].prefix].includes(one.prefix));
  if (wasUsual || nearest === undefined || !isUnsure(row))
    return { ...row, wasUsual, wasOwnerUsual: settled.some((one) => one.origin === row.owner_asn) };
  const owner = settled.find((one) => one.origin === row.owner_asn) ?? nearest;
  return withOwner(row, owner);
}

/** The row with an owner that its detector did not know, or was not sure of. */
export function withOwner(row: RouteRow, owner: { prefix: string; origin: number; since: number }): RouteRow {
  const known = { ...row, kind: 'hijack', owner_prefix: owner.prefix, owner_since: owner.since } as const;
  if (owner.origin === row.owner_asn) return known;
  return {
    ...{
      ...known,
      owner_asn: owner.origin,
      peers_via_owner: hopsOf(row).includes(owner.origin) ? JSON.parse(row.peer_asns).length : 0,
    },
    ...{ owner_left: 0, is_neighbour: 0, shares_upstream: 0, pair_since: null, answered_at: null, shared_asn: null },
    ...{ owner_routes: null, owner_fewest: null, owner_withdrawals: null, owner_is_up: null },
  };
}

/** The new link of a forged path, or the suspect and the owner of a hijack. */
function pairOf(row: RouteRow): [number, number] {
  const hops = hopsOf(row);
  return [
    row.suspect_asn,
    row.kind === 'forged_path' ? hops[hops.lastIndexOf(row.suspect_asn) + 1] : (row.owner_asn ?? 0),
  ];
}

export function secondOpinion(found: RouteRow[], witnesses: Witnesses | undefined): RouteRow[] {
  if (witnesses === undefined || found.length === 0) return found;
  const claims = witnesses.claims([
    ...new Set(found.flatMap((row) => (row.kind === 'forged_path' ? [] : prefixesOf(row)))),
  ]);
  const rows = found.map((row) => (row.kind === 'forged_path' ? row : withOwners(row, claims)));
  const wereLinked = witnesses.links(rows.map(pairOf));
  return rows.map((row) => {
    if (!wereLinked(...pairOf(row), row.start)) return row;
    return row.kind === 'forged_path' ? { ...row, wasUsual: true } : { ...row, is_neighbour: 1 };
  });
}
