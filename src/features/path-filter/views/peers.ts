import { groupBy } from '../../../base/grouping.js';
import { atLeast, complement, duration, type Intervals, intersect, union } from '../intervals.js';
import { onePathReachable } from '../replay/one-path.js';
import type { FilterOutcome, Replay } from '../replay/replay.js';
import { familyOf, groupOf, type Target } from '../target.js';
import type { ReplayRow } from './columns.js';
import { peerCells } from './rows.js';

export type PeerRow = ReplayRow<'peers'>;

/** Wang 2004, Table 6.3, for every N. */
export function peerRows({ outcomes, settings }: Replay): PeerRow[] {
  const seen = outcomes.filter((outcome) => outcome.observed.length > 0);
  return [...groupBy(seen, (outcome) => outcome.peer).values()]
    .flatMap((ofPeer) => [...groupBy(ofPeer, ({ target }) => `${groupOf(target)}${familyOf(target.prefix)}`).values()])
    .flatMap((group) => groupRows(group, settings.period))
    .sort((a, b) => a.collector.localeCompare(b.collector) || a.peer_asn - b.peer_asn);
}

/** An AS's prefixes all bear its name, and yet each counts by itself. */
function serverOf({ name, text, originAsn }: Target): string {
  return name === '' || originAsn !== undefined ? text : name;
}

/** The time in which a server is in service and none of its addresses is observed. */
function unobserved(addresses: FilterOutcome[]): Intervals {
  const service = union(addresses.map(({ target }) => [target.from, target.until]));
  return intersect(service, complement(union(addresses.map((one) => one.observed))));
}

function groupRows(group: FilterOutcome[], period: number): PeerRow[] {
  const { peer, target } = group[0];
  const servers = [...groupBy(group, (outcome) => serverOf(outcome.target)).values()];
  // Servers can be counted only while all are observed: one that is not would pass for unreachable.
  const counted = intersect(union(group.map((one) => one.observed)), complement(union(servers.map(unobserved))));
  const seconds = duration(counted);
  if (seconds === 0) return [];
  function shares(pick: (outcome: FilterOutcome) => Intervals): number[] {
    const levels = atLeast(servers.map((addresses) => union(addresses.map(pick))));
    return levels.map((level) => duration(intersect(level, counted)) / seconds);
  }
  const filtered = shares((one) => one.filtered);
  const onePath = shares((one) => onePathReachable(one, period));
  return shares((one) => one.reachable).map((share, i) => ({
    ...peerCells(peer),
    servers: groupOf(target),
    family: `ipv${familyOf(target.prefix)}`,
    at_least: i + 1,
    out_of: servers.length,
    observed_seconds: seconds,
    reachable_share: share,
    reachable_filtered_share: filtered[i],
    reachable_one_path_share: onePath[i],
  }));
}
