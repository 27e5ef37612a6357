import { BgptraceError, UsageError } from '../../../base/errors.js';
import { formatTime, HOUR } from '../../../base/time.js';
import { VERSION } from '../../../base/version.js';
import type { Collector } from '../../../engine/collector.js';
import type { ReadOptions, ReadResult } from '../../../engine/reading/read-trace.js';
import { tablesAt } from '../../../engine/reading/tables-at.js';
import { liveAttributes } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import { type Filters, matchesPeer } from '../../../query/filters.js';
import { checkedSizes } from '../protocol-options.js';
import { fitsOneUpdate } from '../protocols/path-attributes.js';
import { nlriBytes } from '../protocols/prefix-list.js';
import { type RouteSet, RouteSetBuilder } from '../route-set.js';
import type { ErrorKind } from '../schemes.js';
import { wireAttributes } from '../wire-attributes.js';
import { type SimulationPlan, simulate } from './simulate.js';
import type { RecoverySimulation } from './stored-simulations.js';
import { tableBytes } from './trial.js';

export interface TableChoice extends Pick<Filters, 'peerIp' | 'peerAsn'> {
  /** The instant of the sender's table; the end of the inputs by default. */
  at?: number;
  /** The receiver's table of this instant, or the sender's with random errors. */
  damage: { outageStart: number } | { errors: ErrorKind[]; probabilities: number[] };
}

interface PeerTable extends ReadResult {
  collector: string;
  ip: string;
  asn: number;
  asWidth: number;
  time: number;
  known: boolean;
  routes: RouteSet;
}

type Reading = ReadOptions & { inferResets?: boolean };

const MOST_NAMED_PEERS = 5;

/** Reads a peer's table from the inputs, and compares the schemes on it. */
export async function simulatePeer(
  reading: Reading,
  choice: TableChoice,
  plan: Omit<SimulationPlan, 'damage'>,
): Promise<RecoverySimulation & ReadResult> {
  const { damage } = choice;
  const [sizes] = plan.encodingRatios.map((encodingRatio) => checkedSizes({ ...plan.sizes, encodingRatio }));
  if ('outageStart' in damage && reading.inputs?.includes('-')) {
    throw new UsageError('--from and --to read the inputs twice, which stdin does not allow; save it to a file');
  }
  const sender = await readTable(reading, choice.at, (_, { peer }) => matchesPeer(choice, peer));
  const isSender = (collector: string, { peer }: Track): boolean =>
    collector === sender.collector && peer.ip === sender.ip && peer.asn === sender.asn;
  // The first reading has given the warnings, and both tables must be encoded alike.
  const quietly = { ...reading, onWarning: undefined };
  const receiver =
    'outageStart' in damage ? await readTable(quietly, damage.outageStart, isSender, sender.asWidth) : sender;
  const known = sender.known && receiver.known;
  if (!known) {
    reading.onWarning?.(
      `the table of ${sender.ip} is only partly known, so these figures cover just the routes seen in updates; ` +
        'give an earlier RIB dump too',
    );
  }
  const rows = await simulate(sender.routes, {
    ...plan,
    damage: 'outageStart' in damage ? { stale: receiver.routes } : damage,
  });
  const { packed, unpacked } = tableBytes(sender.routes);
  const setup = {
    version: VERSION,
    inputs: JSON.stringify(reading.inputs ?? []),
    collector: sender.collector,
    peer_ip: sender.ip,
    peer_asn: sender.asn,
    table_time: sender.time,
    outage_start: 'outageStart' in damage ? receiver.time : null,
    table_known: Number(known),
    routes: sender.routes.size,
    table_packed_bytes: packed,
    table_unpacked_bytes: unpacked,
    runs: plan.runs,
    seed: plan.seed,
    salt_rounds: plan.saltRounds,
    attribute_hash: Number(plan.attributeHash),
    digest_bytes: sizes.digestBytes,
    tree_branches: sizes.treeBranches,
    tree_depth: sizes.treeDepth,
  };
  return { setup, rows, damage: sender.damage, missing: sender.missing };
}

/** The largest table among the peers that are wanted. */
async function readTable(
  reading: Reading,
  at: number | undefined,
  wanted: (collector: string, track: Track) => boolean,
  width?: number,
): Promise<PeerTable> {
  const { collectors, ...result } = await tablesAt(reading, at);
  const all = [...collectors]
    .flatMap(([name, collector]) => collector.allTracks().map((track) => ({ name, collector, track })))
    .filter(({ track }) => track.table.live > 0)
    .sort((a, b) => b.track.table.live - a.track.table.live);
  const matches = all.filter(({ name, track }) => wanted(name, track));
  const label = ({ peer }: Track): string => `${peer.ip} (AS${peer.asn})`;
  if (matches.length === 0) {
    const when = at === undefined ? 'at the end of the inputs' : `at ${formatTime(at)}`;
    if (all.length === 0)
      throw new BgptraceError(`no peer has routes ${when}; give a RIB dump from before then`, { code: 'not_found' });
    const others = all.slice(0, MOST_NAMED_PEERS).map(({ track }) => label(track));
    throw new BgptraceError(`that peer has no routes ${when}; the largest tables are those of ${others.join(', ')}`, {
      code: 'not_found',
    });
  }
  const [{ name, collector, track }] = matches;
  const warn = (message: string): void => reading.onWarning?.(message);
  if (matches.length > 1) {
    warn(`of ${matches.length} peers, using the one with most routes, ${label(track)}; --peer-ip picks another`);
  }
  if (at !== undefined && at > collector.clock + HOUR) {
    warn(`the last record up to ${formatTime(at)} is from ${formatTime(collector.clock)}, and so is the table`);
  }
  const { ip, asn, asWidth } = track.peer;
  const routes = routeSetOf(collector, track, width ?? asWidth);
  if (routes.size < track.table.live) {
    warn(
      `${track.table.live - routes.size} routes are left out: multicast, further ADD-PATH paths, or too long for a 4,096-byte UPDATE`,
    );
  }
  const time = Math.floor(at ?? collector.clock);
  return { ...result, collector: name, ip, asn, asWidth, time, known: track.session.tableKnown, routes };
}

/** The live unicast routes; of a prefix's several paths, the one with the lowest id. */
export function routeSetOf({ prefixes }: Collector, { table, pool }: Track, asWidth: number): RouteSet {
  const live: number[] = [];
  for (let route = 1; route < table.size; route++) {
    if (liveAttributes(table.held(route)) && isUnicast(prefixes.family(table.prefix(route)))) live.push(route);
  }
  const builder = new RouteSetBuilder(live.length);
  const encoded = new Map<number, Uint8Array>();
  for (const route of live.sort((a, b) => table.pathId(b) - table.pathId(a))) {
    const set = liveAttributes(table.held(route));
    const { address, length } = prefixes.prefix(table.prefix(route));
    const ipv6 = address.length === 16;
    // One set of attributes is encoded differently for each family.
    const key = ipv6 ? -set : set;
    const attributes = encoded.get(key) ?? wireAttributes(pool.words, set, asWidth, ipv6);
    encoded.set(key, attributes);
    if (!fitsOneUpdate(attributes.length, nlriBytes(length))) continue;
    builder.prefixes.push(ipv6, length, address, 0);
    builder.attributes.push(attributes);
  }
  return builder.sorted();
}
