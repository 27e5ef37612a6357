/** Counting stored updates, with any filter and at any second. */
import { CLASS_NAMES, WITHDRAWAL } from '../../base/update-classes.js';
import { PairMap } from '../../engine/tables/pair-map.js';
import { IPV6 } from '../../formats/bgp/family.js';
import { type Filters, filtersAttributes } from '../../query/filters.js';
import type { ClassCounts, PeerCounts, PrefixCounts } from '../../query/history-queries.js';
import type { Database } from '../../store/database.js';
import * as layout from './format/layout.js';
import { historyOf } from './of-snapshot.js';
import { attributeFilter } from './reader/attribute-filter.js';
import { Entry } from './reader/entry.js';
import type { History } from './reader/history.js';
import { Scan } from './reader/scan.js';
import type { Rows } from './reader/segment.js';
import type { StoredPrefix } from './reader/stored-prefix.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, ROW_WORDS, KIND_BITS, KIND_MASK } = layout;

function named(counts: ArrayLike<number>): ClassCounts {
  const row = {} as ClassCounts;
  for (let i = 0; i < CLASS_NAMES.length; i++) row[CLASS_NAMES[i]] = counts[i];
  return row;
}

/** Moves the rows that pass to the front. */
function narrowed(rows: Rows, passes: (entry: Entry) => boolean): Rows {
  const { words } = rows;
  let to = 0;
  for (let row = 0; row < rows.size; row++) {
    if (!passes(new Entry(rows, row))) continue;
    for (let i = 0; i < ROW_WORDS; i++) words[to++] = words[row * ROW_WORDS + i];
  }
  return { ...rows, size: to / ROW_WORDS };
}

/** The updates that pass. As in the stored sums, a withdrawal has the origin of the route that it withdraws. */
function* updates(history: History, filters: Filters, needsPaths: boolean): Generator<Rows> {
  history.requireWhole(filters);
  const { asPath, community, withWithdrawals } = filters;
  const lastKind = withWithdrawals ? WITHDRAWAL : WITHDRAWAL - 1;
  const kinds = asPath || community ? (kind: number): boolean => kind <= lastKind : layout.isUpdate;
  const passes = filtersAttributes(filters) ? attributeFilter(filters) : undefined;
  const depth = community ? 'routes' : passes || needsPaths ? 'paths' : 'kinds';
  for (const rows of new Scan(history, { ...filters, kinds, depth }).blocks()) {
    yield passes ? narrowed(rows, passes) : rows;
  }
}

/** Only the rows that are not empty. `time` is the start of a bin, which is `phase` past a multiple of `bin`; else 0. */
export function countsByPeer(db: Database, filters: Filters, bin?: number, phase = 0): PeerCounts[] {
  const history = historyOf(db);
  const byPeer = new Map<number, Map<number, number[]>>();
  for (const { segment, words, size } of updates(history, filters, false)) {
    for (const { id = 0 } of segment.peers) if (!byPeer.has(id)) byPeer.set(id, new Map());
    const own = segment.peers.map(({ id = 0 }) => byPeer.get(id) as Map<number, number[]>);
    const lastTime = new Float64Array(own.length).fill(-1);
    const lastCounts: number[][] = [];
    for (let at = 0; at < size * ROW_WORDS; at += ROW_WORDS) {
      const peer = words[at + PEER_AND_KIND] >> KIND_BITS;
      const time = bin ? Math.floor(((words[at + TIME] >>> 0) - phase) / bin) * bin + phase : 0;
      if (time !== lastTime[peer]) {
        if (!own[peer].has(time))
          own[peer].set(
            time,
            CLASS_NAMES.map(() => 0),
          );
        lastTime[peer] = time;
        lastCounts[peer] = own[peer].get(time) as number[];
      }
      lastCounts[peer][words[at + PEER_AND_KIND] & KIND_MASK]++;
    }
  }
  return [...byPeer].flatMap(([id, own]) =>
    [...own].map(([time, counts]) => ({ peer_id: id, time, ...named(counts) })),
  );
}

/** Counts by prefix and origin. A prefix comes again in most segments, so memory follows the prefixes and not the time. */
class PrefixSums {
  private readonly texts: string[] = [''];
  private readonly ipv4 = new PairMap();
  private readonly ipv6 = new Map<string, number>();
  /** By prefix number and origin, one more than the place in `keys`. */
  private readonly places = new PairMap();
  private readonly keys: [prefix: number, origin: number][] = [];
  readonly counts: number[] = [];

  numberOf(prefix: StoredPrefix): number {
    const isIpv6 = prefix.space === IPV6;
    const known = isIpv6 ? this.ipv6.get(prefix.text) : this.ipv4.get(prefix.first, prefix.length);
    if (known) return known;
    const number = this.texts.push(prefix.text) - 1;
    if (isIpv6) this.ipv6.set(prefix.text, number);
    else this.ipv4.set(prefix.first, prefix.length, number);
    return number;
  }

  /** Where the pair's classes begin in `counts`. */
  offsetOf(prefix: number, origin: number): number {
    let place = this.places.get(prefix, origin | 0);
    if (place === 0) {
      place = this.keys.push([prefix, origin]);
      this.places.set(prefix, origin | 0, place);
      for (let i = 0; i < CLASS_NAMES.length; i++) this.counts.push(0);
    }
    return (place - 1) * CLASS_NAMES.length;
  }

  *rows(): Generator<PrefixCounts> {
    for (const [i, [prefix, origin]] of this.keys.entries()) {
      const counts = this.counts.slice(i * CLASS_NAMES.length, (i + 1) * CLASS_NAMES.length);
      yield Object.assign(named(counts), { prefix: this.texts[prefix], origin_asn: origin || null });
    }
  }
}

/** One row for each prefix and origin. */
export function countsByPrefix(db: Database, filters: Filters): Iterable<PrefixCounts> {
  const sums = new PrefixSums();
  for (const { segment, words, size, prefixes } of updates(historyOf(db), filters, true)) {
    for (let at = 0; at < size * ROW_WORDS; ) {
      const place = words[at + PREFIX];
      const prefix = sums.numberOf(prefixes[place]);
      for (
        let path = -1, peer = -1, offset = 0;
        at < size * ROW_WORDS && words[at + PREFIX] === place;
        at += ROW_WORDS
      ) {
        if (words[at + PATH] !== path || words[at + PEER_AND_KIND] >> KIND_BITS !== peer) {
          path = words[at + PATH];
          peer = words[at + PEER_AND_KIND] >> KIND_BITS;
          offset = sums.offsetOf(prefix, path === 0 ? 0 : segment.paths.originAsn(path, segment.peers[peer].asn));
        }
        sums.counts[offset + (words[at + PEER_AND_KIND] & KIND_MASK)]++;
      }
    }
  }
  return sums.rows();
}
