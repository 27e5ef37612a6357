/** Counting stored updates, with any filter and at any second. */
import { CLASS_NAMES, type UpdateClass, WITHDRAWAL } from '../../base/update-classes.js';
import type { Filters } from '../../query/filters.js';
import type { Database } from '../../store/database.js';
import * as layout from './format/layout.js';
import { attributeFilter, filtersAttributes } from './reader/attribute-filter.js';
import { Entry } from './reader/entry.js';
import { History } from './reader/history.js';
import { Scan } from './reader/scan.js';
import type { Rows } from './reader/segment.js';

const { TIME, PREFIX, PEER_AND_KIND, PATH, ROW_WORDS, KIND_BITS, KIND_MASK } = layout;

export type ClassCounts = Record<UpdateClass, number>;

function named(counts: ArrayLike<number>): ClassCounts {
  const row = {} as ClassCounts;
  for (let i = 0; i < CLASS_NAMES.length; i++) row[CLASS_NAMES[i]] = counts[i];
  return row;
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
    let { size } = rows;
    if (passes) {
      size = 0;
      for (let row = 0; row < rows.size; row++)
        if (passes(new Entry(rows, row)))
          rows.words.copyWithin(size++ * ROW_WORDS, row * ROW_WORDS, (row + 1) * ROW_WORDS);
    }
    yield { ...rows, size };
  }
}

/** Only the rows that are not empty. `time` is the start of a bin, which is `phase` past a multiple of `bin`; else 0. */
export function countsByPeer(
  db: Database,
  filters: Filters,
  bin?: number,
  phase = 0,
): ({ peer_id: number; time: number } & ClassCounts)[] {
  const history = new History(db);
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

/** A prefix and origin may have several rows, which add up. */
export function* countsByPrefix(
  db: Database,
  filters: Filters,
): Generator<{ prefix: string; origin_asn: number | null } & ClassCounts> {
  const byOrigin = new Map<number, number[]>();
  for (const { segment, words, size, prefixes } of updates(new History(db), filters, true)) {
    for (let at = 0; at < size * ROW_WORDS; ) {
      const prefix = words[at + PREFIX];
      let counts: number[] = [];
      for (let path = -1; at < size * ROW_WORDS && words[at + PREFIX] === prefix; at += ROW_WORDS) {
        if (words[at + PATH] !== path) {
          path = words[at + PATH];
          const origin = path === 0 ? 0 : segment.paths.originAsn(path);
          counts = byOrigin.get(origin) ?? CLASS_NAMES.map(() => 0);
          byOrigin.set(origin, counts);
        }
        counts[words[at + PEER_AND_KIND] & KIND_MASK]++;
      }
      for (const [origin, sums] of byOrigin)
        yield Object.assign(named(sums), { prefix: prefixes[prefix].text, origin_asn: origin || null });
      byOrigin.clear();
    }
  }
}
