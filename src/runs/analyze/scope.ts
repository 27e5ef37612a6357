/** From what a scoped run is asked to keep to the prefixes that it keeps. */

import { BgptraceError, UsageError } from '../../base/errors.js';
import { Feed, type Pace, type ReadingOptions, specOf } from '../../engine/reading/feed.js';
import { openReading, sinksOf } from '../../engine/reading/reading.js';
import { ownershipsOf } from '../../features/network/network.js';
import { isAsLike, isServerGroup, type Watched } from '../../features/path-filter/watch-list.js';
import type { Ownership } from '../../features/side/owners.js';
import { formatPrefix, parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import { AS_SEQUENCE, segmentCount, segmentType } from '../../formats/bgp/as-path.js';
import { originAs } from '../../formats/bgp/attribute-set.js';
import type { Attributes } from '../../formats/bgp/attributes.js';
import { canonicalize } from '../../formats/bgp/canonical.js';
import { MAX_WORDS } from '../../formats/bgp/canonical-form.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import { announces, type Update } from '../../formats/bgp/update.js';
import { type Peer, PeerDirectory } from '../../formats/peers.js';
import type { RecordHead, TraceSink } from '../../formats/sink.js';
import { asArray } from '../../query/filter-values.js';
import { prefixList, scopeWords } from '../../query/route-scope.js';
import type { Input } from '../../sources/input.js';
import { withDatabase } from '../../store/database.js';
import { type AskedScope, fewestPrefixes, type RouteScope, scopeOf, spaceOf } from '../../store/route-scope.js';
import type { AnalyzeOptions } from './options.js';
import { requireSameScope } from './pass-settings.js';

/** Undefined for a run that keeps all routes. `owners` are those of a network file. */
export async function askedScope({
  prefix,
  originAsn,
  network: path,
  onWarning,
}: AnalyzeOptions): Promise<{ scope: AskedScope; owners: Ownership[] | undefined } | undefined> {
  if ((prefix ?? originAsn ?? path) === undefined) return undefined;
  const file =
    path === undefined ? undefined : (await import('../../features/network/file/read.js')).readNetworkFile(path);
  for (const notice of file?.notices ?? []) onWarning?.(notice);
  const typed = asArray(prefix) ?? [];
  for (const text of typed.filter(hasHostBits))
    onWarning?.(`${text} has host bits set, so the scope has ${formatPrefix(parsePrefix(text))}`);
  const listed = file?.network.prefixes.map(({ text }) => text) ?? [];
  const prefixes = fewestPrefixes([...typed, ...listed]);
  const origins = [...new Set([...(asArray(originAsn) ?? []), ...(file?.network.asns ?? [])])].sort((a, b) => a - b);
  if (prefixes.length + origins.length === 0)
    throw new UsageError('the scope is empty; name a prefix or an AS, or leave it out to keep all routes');
  return { scope: { prefixes, origins }, owners: file && ownershipsOf(file.network) };
}

const hasHostBits = (text: string): boolean =>
  Buffer.compare(parsePrefix(text).address, parsePrefix(text.split('/')[0]).address) !== 0;

/** A warning if some of the targets to watch have no route in the scope. */
export function unwatchable(scope: RouteScope, watched: Watched): string[] {
  const space = spaceOf(scope);
  const isOutside = (text: string): boolean =>
    isAsLike(text)
      ? !scope.origins.includes(parseAsn(text))
      : !isServerGroup(text) && space.placeOf(parsePrefix(text)) === 'outside';
  const outside = watched.map((entry) => entry.split(' ')[0]).filter(isOutside);
  return outside.length > 0
    ? [`the scope does not hold ${prefixList(outside)}, so --watch misses those routes; widen the scope in a new --db`]
    : [];
}

/** Undefined for a new database. A scope never grows, since a prefix that came later would lack its past. */
export function storedScope(path: string, asked: AskedScope): RouteScope | undefined {
  try {
    return withDatabase(path, 'read', (db) => {
      requireSameScope(db, asked);
      return scopeOf(db);
    });
  } catch (error) {
    if (error instanceof BgptraceError && error.code === 'no_database') return undefined;
    throw error;
  }
}

const set = new Int32Array(MAX_WORDS);

/** Nearly every path is one sequence, whose origin needs no canonical form. */
function originIn(attributes: Attributes, peer: Peer): number {
  const { words, size } = attributes.path;
  if (size > 1 && segmentType(words[0]) === AS_SEQUENCE && segmentCount(words[0]) === size - 1) return words[size - 1];
  canonicalize(attributes, set, 0, peer.asn);
  return originAs(set, 0);
}

/** Notes the prefixes that some ASes originate. */
class OriginSearch implements TraceSink {
  readonly peers = new PeerDirectory();
  readonly isMute = true;

  constructor(
    private readonly origins: Set<number>,
    private readonly found: Set<string>,
  ) {}

  takes(): boolean {
    return true;
  }

  update(head: RecordHead, peer: Peer, update: Update): void {
    if (!announces(update) || !this.isWanted(head, peer, update.attributes)) return;
    for (const nlri of [update.announced, update.mpAnnounced])
      for (nlri.rewind(); nlri.next(); ) this.found.add(formatPrefix(nlri.prefix()));
  }

  route(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes | undefined): void {
    if (attributes && this.isWanted(head, peer, attributes)) this.found.add(formatPrefix(nlri.prefix()));
  }

  ribEntry(head: RecordHead, peer: Peer, nlri: Nlri, attributes: Attributes): void {
    this.route(head, peer, nlri, attributes);
  }

  state(): void {}
  control(): void {}
  dumpStart(): void {}
  dumpEnd(): void {}

  private isWanted({ local }: RecordHead, peer: Peer, attributes: Attributes): boolean {
    return !local && this.origins.has(originIn(attributes, peer) >>> 0);
  }
}

interface Search extends ReadingOptions {
  map?: string;
  end?: number;
  /** It throws, rather than stop the search. */
  pace: Pace;
}

const ownedInMap = (map: string, origins: number[]): string[] =>
  withDatabase(map, 'read', (db) =>
    db
      .prepare<[string], string>('SELECT prefix FROM map_owners WHERE origin_asn IN (SELECT value FROM json_each(?))')
      .pluck()
      .all(JSON.stringify(origins)),
  );

async function searchInput(input: Input, sink: () => TraceSink, search: Search): Promise<void> {
  if (!(await input.exists())) return;
  await input.again(async (same) => {
    const reading = await openReading(await specOf(same, search), sinksOf(sink));
    await same.readAhead();
    await new Feed(same, reading).advance(search.end ?? Number.POSITIVE_INFINITY, search.pace);
    await reading.close();
  });
}

/** The fewest prefixes that hold `known` and all that the ASes originate in the inputs. */
async function originated(origins: number[], inputs: Input[], search: Search, known: string[] = []): Promise<string[]> {
  const seen = new Set(known);
  for (const input of inputs) await searchInput(input, () => new OriginSearch(new Set(origins), seen), search);
  // An AS that sends a default route does not make all others its own.
  return fewestPrefixes([...seen].filter((text) => parsePrefix(text).length > 0));
}

/** Warnings for inputs that are added to a database, in which its ASes may have prefixes that the first run did not find. */
export async function missedByScope(scope: RouteScope, inputs: Input[], search: Search): Promise<string[]> {
  const { origins } = scope;
  if (origins.length === 0) return [];
  const whose = scopeWords({ prefixes: [], origins });
  const files = inputs.filter(({ source }) => !source.once);
  const space = spaceOf(scope);
  const missed = (await originated(origins, files, search)).filter(
    (text) => space.placeOf(parsePrefix(text)) !== 'inside',
  );
  return [
    missed.length > 0 &&
      `these inputs also show ${prefixList(missed)} from ${whose}, which the scope lacks and cannot gain; analyse all inputs together into a new --db`,
    files.length < inputs.length &&
      `a pipe cannot be read twice, so any new prefix of ${whose} in it is left out unnoticed`,
  ].filter((warning) => warning !== false);
}

/**
 * A withdrawal has no origin, and a hijack has another. So the prefixes of an AS must be known before its first route is
 * read, and that takes a pass of its own over the inputs. A map adds those that the inputs do not show.
 */
export async function findScope(asked: AskedScope, inputs: Input[], search: Search): Promise<RouteScope> {
  const { origins } = asked;
  if (origins.length === 0) return { ...asked, found: [] };
  const whose = scopeWords({ prefixes: [], origins });
  if (inputs.some(({ source }) => source.once))
    throw new UsageError(
      `finding the prefixes of ${whose} reads the inputs twice, which a pipe cannot be; save it to a file, or give only --prefix`,
    );
  const found = await originated(
    origins,
    inputs,
    search,
    search.map === undefined ? [] : ownedInMap(search.map, origins),
  );
  if (found.length + asked.prefixes.length > 0) return { ...asked, found };
  throw new BgptraceError(
    `the inputs show no prefix of ${whose}; check the number, or give --prefix, or a RIB dump or --map that has its routes`,
    {
      code: 'not_found',
    },
  );
}
