/**
 * A daemon writes a RIB dump from its own table, so an entry is not quite what the peer sent. BIRD and OpenBGPD add
 * LOCAL_PREF; FRR and Quagga leave out extended communities and attributes that they do not know; some leave out the
 * next hop, or its link-local half. Such a difference between a dump and an update is no change.
 */
import {
  communitiesEnd,
  differ,
  localPrefEnd,
  nextHopEnd,
  nextHopSize,
  otherEnd,
  pathEnd,
  samePath,
} from '../../formats/bgp/attribute-set.js';
import { LARGE_COMMUNITIES } from '../../formats/bgp/attribute-types.js';
import { FLAGS, HAS_LOCAL_PREF, MAX_WORDS, NEXT_HOP_SHIFT, SIZE } from '../../formats/bgp/canonical-form.js';
import { hashWords } from '../../formats/bgp/hash.js';
import type { Collector } from '../collector.js';
import { attributesOf, holding, stateOf } from '../tables/route-table.js';
import type { Track } from '../track.js';

export const DUMPS_DIFFER =
  'a RIB dump differs from the updates in attributes that routers add or drop when they write one ' +
  '(LOCAL_PREF, the next hop, extended communities, unknown attributes); those are not compared with a ' +
  'route from a dump';

/** Today's daemons keep large communities, so a dump is taken to drop them only if a table of this size has none. */
const SURE_TO_HAVE_LARGE = 50_000;
const IPV6_WORDS = 4;
const NO_TYPE = 256;

const guess = new Int32Array(2 * MAX_WORDS);

/** Which attributes of a dump are to be trusted: for each type that we do not decode, whether dumps keep it. */
export type Keeps = (type: number) => boolean;

export const dumpsKeep =
  ({ overview }: Collector, { table, session }: Track): Keeps =>
  (type) =>
    overview.dumpsKeep(type) || (type === LARGE_COMMUNITIES && table.live + session.routesOutside < SURE_TO_HAVE_LARGE);

function lacksNextHop(words: Int32Array, dumped: number, sent: number): boolean {
  const [ours, theirs] = [nextHopSize(words, dumped), nextHopSize(words, sent)];
  const [a, b] = [pathEnd(words, dumped), pathEnd(words, sent)];
  const isOneGlobal = ours !== theirs && Math.min(ours, theirs) === 4 * IPV6_WORDS;
  return ours === 0 || (isOneGlobal && !differ(words, a, a + IPV6_WORDS, b, b + IPV6_WORDS));
}

/** Writes into `guess` the dumped set, with what a dump is not trusted for taken from the set that was sent. */
function guessOriginal(words: Int32Array, dumped: number, sent: number, keeps: Keeps): void {
  let size = 0;
  const copy = (from: number, to: number): void => {
    for (let at = from; at < to; at++) guess[size++] = words[at];
  };
  copy(dumped, pathEnd(words, dumped));
  const withHop = lacksNextHop(words, dumped, sent) ? sent : dumped;
  copy(pathEnd(words, withHop), nextHopEnd(words, withHop));
  guess[FLAGS] += (nextHopSize(words, withHop) - nextHopSize(words, dumped)) << NEXT_HOP_SHIFT;
  if (words[sent + FLAGS] & HAS_LOCAL_PREF) copy(nextHopEnd(words, dumped), localPrefEnd(words, dumped));
  else guess[FLAGS] &= ~HAS_LOCAL_PREF;
  copy(localPrefEnd(words, dumped), communitiesEnd(words, dumped));

  const typeAt = (set: number, at: number): number => (at < set + words[set + SIZE] ? words[at] >> 16 : NO_TYPE);
  let [i, k] = [communitiesEnd(words, dumped), communitiesEnd(words, sent)];
  for (;;) {
    const type = Math.min(typeAt(dumped, i), typeAt(sent, k));
    if (type === NO_TYPE) break;
    const iNext = typeAt(dumped, i) === type ? otherEnd(words, i) : i;
    const kNext = typeAt(sent, k) === type ? otherEnd(words, k) : k;
    if (iNext > i) copy(i, iNext);
    else if (!keeps(type)) copy(k, kNext);
    [i, k] = [iNext, kNext];
  }
  guess[SIZE] = size;
}

function isGuess(words: Int32Array, set: number): boolean {
  for (let i = 0; i < guess[SIZE]; i++) if (words[set + i] !== guess[i]) return false;
  return true;
}

/** Whether two different sets agree in all that a dump is trusted for. */
export function agreesWithDump(words: Int32Array, dumped: number, sent: number, keeps: Keeps): boolean {
  if (dumped === 0 || sent === 0 || dumped === sent || !samePath(words, dumped, sent)) return false;
  guessOriginal(words, dumped, sent, keeps);
  return isGuess(words, sent);
}

/**
 * Call when a route that came from a dump is first announced, with the attributes `sent`. It puts what the peer had
 * most likely sent in place of the dump's attributes, so that they can be compared. It may change every attribute id.
 */
export function trustUpdateOverDump(collector: Collector, track: Track, route: number, sent: number): void {
  const { table, pool } = track;
  const { words } = pool;
  table.setFromDump(route, false);
  const dumped = attributesOf(table.held(route));
  if (dumped === sent && track.refreshes.length === 0) return;
  const keeps = dumpsKeep(collector, track);
  let mattered = false;
  for (const { before } of track.openTransfers()) {
    if (route >= before.attributes.length || !agreesWithDump(words, before.attributes[route], sent, keeps)) continue;
    before.attributes[route] = sent;
    mattered = true;
  }
  if (dumped !== 0 && samePath(words, dumped, sent)) {
    guessOriginal(words, dumped, sent, keeps);
    if (!isGuess(words, dumped)) {
      const original = pool.intern(guess, 0, hashWords(guess, 0, guess[SIZE]), track);
      table.hold(route, holding(stateOf(table.held(route)), original));
      mattered = true;
    }
  }
  if (mattered) collector.tell((listener) => listener.guessed?.(DUMPS_DIFFER));
}
