import { grown } from '../../../base/grow.js';
import { floorTo, MINUTE } from '../../../base/time.js';
import { DPATH } from '../../../base/update-classes.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { attributesOf } from '../../../engine/tables/route-table.js';
import type { Track } from '../../../engine/track.js';
import { AS_SEQUENCE, segmentCount, segmentType } from '../../../formats/bgp/as-path.js';
import { pathEnd, pathStart } from '../../../formats/bgp/attribute-set.js';
import type { Batch, Emit, Measure } from './measure.js';

const BIN = 5 * MINUTE;
/** A spike is this many times the median of the bins before it, and at least this large. */
const FACTOR = 10;
const SMALLEST = 100;
const BASELINE_BINS = 24;
/** While a table is not known, a first change to a route is no DPATH, so its first bins are too low for a baseline. */
const FEWEST_BINS_UNKNOWN = 3;
/** Without a baseline, only this many stand out, or this share of a known table. */
const SMALLEST_WITHOUT_BASELINE = 10_000;
const TABLE_SHARE = 0.2;
/** The room that a storm took is given back. */
const KEPT_WORDS = 1 << 14;
/** The places of a move's two sets of attributes. */
const BEFORE = 0;
const AFTER = 1;

type State = {
  bin: number;
  counted: boolean;
  dpaths: number;
  earlier: number[];
  /** The bin's moves, as triples of attributes before, attributes after and routes. */
  moves: Int32Array;
  length: number;
};

/** Calls `visit` for each pair of neighbouring, different ASes in a path, until it returns true. */
function someLink(words: Int32Array, set: number, visit: (from: number, to: number) => boolean): boolean {
  const end = pathEnd(words, set);
  for (let at = pathStart(words, set); at < end; at += 1 + segmentCount(words[at])) {
    if (segmentType(words[at]) !== AS_SEQUENCE) continue;
    for (let i = at + 1; i < at + segmentCount(words[at]); i++) {
      if (words[i] !== words[i + 1] && visit(words[i], words[i + 1])) return true;
    }
  }
  return false;
}

interface BusiestLink {
  from: number | null;
  to: number | null;
  routes: number;
}

/** The link that most moved routes have on one side of their move only; of equals, the one nearest the peer. */
function busiestLink(words: Int32Array, { moves, length }: State, side: typeof BEFORE | typeof AFTER): BusiestLink {
  const counts = new PairMap();
  const otherSide = side === BEFORE ? AFTER : BEFORE;
  let most: BusiestLink = { from: null, to: null, routes: 0 };
  for (let at = 0; at < length; at += 3) {
    someLink(words, moves[at + side], (from, to) => {
      if (someLink(words, moves[at + otherSide], (a, b) => a === from && b === to)) return false;
      const routes = counts.get(from, to) + moves[at + 2];
      counts.set(from, to, routes);
      if (routes > most.routes) most = { from: from >>> 0 || null, to: to >>> 0 || null, routes };
      return false;
    });
  }
  return most;
}

function finish(state: State, emit: Emit, track: Track): void {
  const { dpaths, earlier } = state;
  if (!state.counted || dpaths < SMALLEST) return;
  const baseline = earlier.toSorted((a, b) => a - b)[earlier.length >> 1] ?? 0;
  const { tableKnown } = track.session;
  const hasBaseline = earlier.length >= (tableKnown ? 1 : FEWEST_BINS_UNKNOWN);
  const isHuge = dpaths >= SMALLEST_WITHOUT_BASELINE || (tableKnown && dpaths >= TABLE_SHARE * track.table.live);
  if (dpaths < FACTOR * baseline || !(hasBaseline || isHuge)) return;
  const left = busiestLink(track.pool.words, state, BEFORE);
  const gained = busiestLink(track.pool.words, state, AFTER);
  emit('dpath_spikes', {
    start: state.bin,
    dpaths,
    baseline,
    link_from: left.from,
    link_to: left.to,
    link_routes: left.routes,
    gained_from: gained.from,
    gained_to: gained.to,
    gained_routes: gained.routes,
  });
}

function moveToBin(state: State, bin: number, emit: Emit, { track, traceStart }: Batch): void {
  finish(state, emit, track);
  if (state.bin > 0) state.earlier.push(state.dpaths);
  // A peer whose table was known and that has sent nothing was quiet, not absent.
  const quietFrom = state.bin > 0 ? state.bin + BIN : track.session.tableKnown ? traceStart : bin;
  const quietBins = Math.floor((bin - quietFrom) / BIN);
  for (let i = 0; i < Math.min(quietBins, BASELINE_BINS); i++) state.earlier.push(0);
  state.earlier = state.earlier.slice(-BASELINE_BINS);
  state.bin = bin;
  state.dpaths = 0;
  state.length = 0;
  if (state.moves.length > KEPT_WORDS) state.moves = new Int32Array(0);
}

/** Five-minute bins with far more path changes than usual, and the AS links that they left and took (Wang 2004, §4.4.4.1). */
export const dpathSpikes: Measure<State> = {
  name: 'dpath_spikes',
  start: () => ({ bin: 0, counted: false, dpaths: 0, earlier: [], moves: new Int32Array(0), length: 0 }),
  add(state, batch, emit) {
    const { log, from, to, counted } = batch;
    for (let i = from; i < to; ) {
      const bin = floorTo(log.time(i), BIN);
      if (bin !== state.bin) moveToBin(state, bin, emit, batch);
      state.counted = counted;
      const end = Math.min(to, log.indexAt(bin + BIN, i));
      const moves = grown(state.moves, state.length + 3 * (end - i));
      let { length } = state;
      for (; i < end; i++) {
        if (log.classOf(i) !== DPATH) continue;
        const before = attributesOf(log.before(i));
        if (length === 0 || moves[length - 3] !== before || moves[length - 2] !== log.after(i)) {
          moves[length++] = before;
          moves[length++] = log.after(i);
          moves[length++] = 0;
        }
        moves[length - 1]++;
        state.dpaths++;
      }
      state.moves = moves;
      state.length = length;
    }
  },
  finish,
  moveAttributes({ moves, length }, move) {
    for (let at = 0; at < length; at += 3) {
      moves[at] = move(moves[at]);
      moves[at + 1] = move(moves[at + 1]);
    }
  },
};
