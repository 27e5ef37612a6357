/** The thread that reads an archive up to an instant, and keeps only the routes to some prefixes and inside them. */
import { lowerPriority, serve } from '../../../base/serve.js';
import { readTrace } from '../../../engine/reading/read-trace.js';
import { formatPrefix, type Prefix } from '../../../formats/bgp/address.js';
import { formatPath, pathSegments } from '../../../formats/bgp/as-path.js';
import { COMMUNITIES } from '../../../formats/bgp/attribute-types.js';
import type { Attributes } from '../../../formats/bgp/attributes.js';
import { IPV6, isUnicast } from '../../../formats/bgp/family.js';
import type { Nlri } from '../../../formats/bgp/nlri.js';
import { PrefixBuckets } from '../../../formats/bgp/prefix-buckets.js';
import { PrefixIndex } from '../../../formats/bgp/prefix-index.js';
import type { Update } from '../../../formats/bgp/update.js';
import { ESTABLISHED } from '../../../formats/mrt/types.js';
import { type Peer, PeerDirectory } from '../../../formats/peers.js';
import type { RecordHead, TraceSink } from '../../../formats/sink.js';
import { Archive, type ArchiveOptions } from '../../../sources/archive/archive.js';
import { isBlackholeCommunity } from '../rules/inputs.js';
import { routeKey } from './held-routes.js';
import type { LiveRoute } from './inputs.js';

export interface TableJob extends Pick<ArchiveOptions, 'cacheDir' | 'mirror' | 'stallTimeout'> {
  collector: string;
  prefixes: Prefix[];
  time: number;
}

export interface PeerTable {
  ip: string;
  asn: number;
  routes: LiveRoute[];
}

function isBlackhole(attributes: Attributes): boolean {
  const { view, at, size } = attributes;
  for (let i = 0; attributes.has(COMMUNITIES) && i < size[COMMUNITIES]; i += 4)
    if (isBlackholeCommunity(view.getUint16(at[COMMUNITIES] + i), view.getUint16(at[COMMUNITIES] + i + 2))) return true;
  return false;
}

/** The engine would hold every route of a collector, which takes gigabytes. */
class FewRoutes implements TraceSink {
  readonly peers = new PeerDirectory();
  readonly updates = 0;
  readonly tables = new Map<Peer, Map<string, LiveRoute>>();
  private readonly buckets = new PrefixBuckets();
  private readonly index = new PrefixIndex<true>();

  constructor(private readonly job: TableJob) {
    for (const prefix of job.prefixes) {
      this.buckets.add(prefix);
      this.index.add(prefix, true);
    }
  }

  takes({ time, local }: RecordHead): boolean {
    return !local && time <= this.job.time;
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    for (const nlri of [update.withdrawn, update.mpWithdrawn])
      for (nlri.rewind(); nlri.next(); ) this.route(head, peer, nlri, undefined);
    for (const nlri of [update.announced, update.mpAnnounced])
      for (nlri.rewind(); nlri.next(); ) this.route(head, peer, nlri, update.attributesOf(nlri));
  }

  route(_head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    if (!isUnicast(nlri.family) || !this.buckets.mayOverlap(nlri.family === IPV6, nlri.address[0], nlri.length)) return;
    if (!this.index.overlapsAny(nlri.prefix())) return;
    const name = { prefix: formatPrefix(nlri.prefix()), pathId: nlri.pathId };
    const table = this.tables.get(peer) ?? new Map<string, LiveRoute>();
    this.tables.set(peer, table);
    if (attributes) {
      const path = formatPath(pathSegments(attributes.path.words, 0, attributes.path.size));
      table.set(routeKey(name), { ...name, path, isBlackhole: isBlackhole(attributes) });
    } else table.delete(routeKey(name));
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes): void {
    this.route(head, peer, nlri, attributes);
  }

  state(head: RecordHead, peer: Peer, from: number, to: number): void {
    if ((from === ESTABLISHED) !== (to === ESTABLISHED)) this.tables.get(head.meantPeer ?? peer)?.clear();
  }

  control(): void {}
  dumpStart(): void {}
  dumpEnd(): void {}
}

/** Why the archive cannot tell the table at that instant. A route that was withdrawn in a gap would raise an alert that never closes. */
async function lackOf({ collector, time, ...options }: TableJob): Promise<string | undefined> {
  const archive = new Archive(options);
  try {
    const { files, gaps } = await archive.plan(collector, time, time + 1);
    if (files[0].kind !== 'rib') return 'the archive has no RIB dump';
    return gaps.length > 0 ? 'the archive lacks updates since its last RIB dump' : undefined;
  } finally {
    await archive.close();
  }
}

lowerPriority();
serve<TableJob, PeerTable[] | { lack: string }>(async (job) => {
  const { collector, time, cacheDir, mirror, stallTimeout } = job;
  const lack = await lackOf(job);
  if (lack !== undefined) return { lack };
  const sink = new FewRoutes(job);
  const options = { collectors: [collector], start: time, end: time + 1, cacheDir, mirror, stallTimeout };
  const { missing } = await readTrace(options, new Map(), () => sink);
  if (missing > 0) return { lack: 'a file of the archive is not on the server' };
  return Array.from(sink.tables, ([{ ip, asn }, routes]) => ({ ip, asn, routes: [...routes.values()] }));
});
