/** The facts that have changed, as rows. */
import type { ReducerContext } from '../../../engine/feature.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { FAMILY_NAMES } from '../../../formats/bgp/family.js';
import type { Value } from '../../../store/row-writer.js';
import type { Revision } from '../../../store/running-totals.js';
import { packPeers } from '../peer-sets.js';
import { KEYS, type MapTable, SIGHTINGS } from '../tables.js';
import * as at from './facts.js';
import { type Facts, PEER_WORDS, PEERS } from './facts.js';

/** Most facts share their peers with many others, so this many sets are packed only once. */
const SETS_KEPT = 1 << 16;

interface PeerSet {
  count: number;
  packed: Buffer;
}

/** Turns a fact's bits of peer indexes into the stored set of their ids. */
class PeerSets {
  private readonly sets: PeerSet[] = [];
  private readonly places = new PairMap();

  constructor(private readonly peerIds: number[]) {}

  of(facts: Facts, fact: number): PeerSet {
    const { words, laterPeers, peerWords } = facts;
    let mayBeKept = true;
    for (let word = PEER_WORDS; word < peerWords && mayBeKept; word++) mayBeKept = laterPeers.get(fact, word) === 0;
    const place = mayBeKept ? this.places.get(words[fact + PEERS], words[fact + PEERS + 1]) : 0;
    if (place !== 0) return this.sets[place - 1];
    const ids = facts.peers(fact).map((index) => this.peerIds[index]);
    const set = { count: ids.length, packed: packPeers(ids) };
    if (mayBeKept && this.sets.length < SETS_KEPT)
      this.places.set(words[fact + PEERS], words[fact + PEERS + 1], this.sets.push(set));
    return set;
  }
}

type FillKey = (words: Int32Array, fact: number, values: Value[], to: number) => void;

function revisionOf(table: MapTable, facts: Facts, sets: PeerSets, fillKey: FillKey): Revision {
  const columns = ['number', ...KEYS[table], ...SIGHTINGS];
  const fillNow: Revision['fill'] = (fact, values, from) => {
    const { words } = facts;
    const state = words[fact + at.STATE];
    const { count, packed } = sets.of(facts, fact);
    values[from] = state >>> at.FLAG_BITS;
    fillKey(words, fact, values, from + 1);
    let to = from + 1 + KEYS[table].length;
    values[to++] = words[fact + at.FIRST_SEEN] >>> 0;
    values[to++] = words[fact + at.LAST_SEEN] >>> 0 || null;
    values[to++] = words[fact + at.SINCE] >>> 0;
    values[to++] = words[fact + at.UNTIL] >>> 0 || null;
    values[to++] = words[fact + at.FIRST_UNTIL] >>> 0 || null;
    values[to++] = words[fact + at.SECONDS] >>> 0;
    values[to++] = Math.sign(state & at.IN_TABLE);
    values[to++] = Math.sign(state & at.HAS_LASTED);
    values[to++] = count;
    values[to] = packed;
  };
  /** The rows of the facts that a live feed has changed since the checkpoint. */
  const early = new Map<number, Value[]>();
  facts.beforeChange = (fact) => {
    const row: Value[] = [];
    fillNow(fact, row, 0);
    early.set(fact, row);
  };
  const fill: Revision['fill'] = (fact, values, from) => {
    const row = early.size > 0 ? early.get(fact) : undefined;
    if (row) values.splice(from, row.length, ...row);
    else fillNow(fact, values, from);
    facts.written(fact);
  };
  return { table, columns, rows: facts.takeChanged(), fill, isKeyed: true };
}

/** `peerIds` has each peer's id in the database, by its index. */
export function reviseRows(
  { prefixes, revise }: ReducerContext,
  { owners, links, transits }: Record<'owners' | 'links' | 'transits', Facts>,
  peerIds: number[],
): void {
  const sets = new PeerSets(peerIds);
  const ownerKey: FillKey = (words, fact, values, to) => {
    values[to] = FAMILY_NAMES[prefixes.family(words[fact])];
    values[to + 1] = prefixes.text(words[fact]);
    values[to + 2] = words[fact + 1] >>> 0;
  };
  const linkKey: FillKey = (words, fact, values, to) => {
    values[to] = FAMILY_NAMES[words[fact + 2]];
    values[to + 1] = words[fact] >>> 0;
    values[to + 2] = words[fact + 1] >>> 0;
  };
  const transitKey: FillKey = (words, fact, values, to) => {
    for (let i = 0; i < KEYS.map_transits.length; i++) values[to + i] = words[fact + i] >>> 0;
  };
  revise(revisionOf('map_owners', owners, sets, ownerKey));
  revise(revisionOf('map_links', links, sets, linkKey));
  revise(revisionOf('map_transits', transits, sets, transitKey));
}
