/** One quick reading of a collector's history: which prefixes are worth a closer look, and when each peer sent updates. */
import { WITHDRAWAL } from '../../../base/update-classes.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Filters } from '../../../query/filters.js';
import * as layout from '../format/layout.js';
import type { History } from '../reader/history.js';
import { PrefixSet } from '../reader/prefix-set.js';
import { Scan } from '../reader/scan.js';
import type { HistoryPeer, Rows } from '../reader/segment.js';
import type { StoredPrefix } from '../reader/stored-prefix.js';
import { FOREVER } from '../sessions.js';
import { FEWEST_WITHDRAWERS, SILENCE, STUCK_AFTER } from './rules.js';

const { TIME, PREFIX, PEER_AND_KIND, ROW_WORDS, KIND_BITS, KIND_MASK } = layout;
/** The prefixes of one batch are read together, and have about this many rows. */
const ROWS_IN_BATCH = 1 << 20;

/** The first and the last update in each slot of time, of one peer and family. No silence fits inside a slot. */
class Talk {
  private readonly times: Uint32Array;

  constructor(
    private readonly start: number,
    end: number,
  ) {
    this.times = new Uint32Array(this.placeOf(end) + 2);
  }

  add(time: number): void {
    const { times } = this;
    const at = this.placeOf(time);
    if (times[at] === 0 || time < times[at]) times[at] = time;
    if (time > times[at + 1]) times[at + 1] = time;
  }

  /** The last update before the first silence after `time`; `time` itself if the silence begins there. */
  lastAfter(time: number): number {
    const { times } = this;
    let last = time;
    for (let at = this.placeOf(time); at < times.length && this.start + (at / 2) * SILENCE - last < SILENCE; at += 2)
      if (times[at] - last < SILENCE) last = Math.max(last, times[at + 1]);
    return last;
  }

  private placeOf(time: number): number {
    return 2 * Math.floor((time - this.start) / SILENCE);
  }
}

export class Survey {
  /** By peer number and IP version. */
  private readonly talks: (Talk | undefined)[] = [];
  private readonly withdrawn = new Map<string, { prefix: StoredPrefix; lasting: number; rows: number }>();
  private readonly start: number;
  private readonly end: number;

  constructor(history: History, collector: string, { prefix, includeSub, includeSuper, ipVersion }: Filters) {
    const scan = new Scan(history, { collector: [collector], ipVersion, kinds: layout.isUpdate, depth: 'kinds' });
    const asked = prefix && new PrefixSet(prefix, includeSub, includeSuper);
    this.start = scan.segments.reduce((first, { start }) => Math.min(first, start), FOREVER);
    this.end = scan.segments.reduce((last, { end }) => Math.max(last, end), 0);
    for (const rows of scan.blocks()) this.add(rows, asked);
  }

  /** In order. No other prefix can have a stuck route. */
  *batches(): Generator<StoredPrefix[]> {
    const candidates = [...this.withdrawn.values()].filter(({ lasting }) => lasting >= FEWEST_WITHDRAWERS);
    let batch: StoredPrefix[] = [];
    let size = 0;
    for (const { prefix, rows } of candidates.sort((a, b) => a.prefix.compare(b.prefix))) {
      batch.push(prefix);
      size += rows;
      if (size < ROWS_IN_BATCH) continue;
      yield batch;
      [batch, size] = [[], 0];
    }
    if (batch.length > 0) yield batch;
  }

  hasSent(peer: HistoryPeer, family: number): boolean {
    return this.talks[2 * peer.number + family] !== undefined;
  }

  /** Up to when the peer went on sending updates of a unicast family, from `time` on. */
  heardUntil(peer: HistoryPeer, family: number, time: number): number {
    return this.talks[2 * peer.number + family]?.lastAfter(time) ?? time;
  }

  private add({ segment, words, size, prefixes }: Rows, asked: PrefixSet | undefined): void {
    const stop = size * ROW_WORDS;
    for (let from = 0, at = 0; from < stop; from = at) {
      const place = words[from + PREFIX];
      const prefix = prefixes[place];
      const isWanted = isUnicast(prefix.family);
      let lasting = 0;
      for (; at < stop && words[at + PREFIX] === place; at += ROW_WORDS) {
        if (!isWanted) continue;
        const peer = words[at + PEER_AND_KIND] >> KIND_BITS;
        const time = words[at + TIME] >>> 0;
        const talk = 2 * segment.peers[peer].number + prefix.family;
        this.talks[talk] ??= new Talk(this.start, this.end);
        this.talks[talk].add(time);
        if ((words[at + PEER_AND_KIND] & KIND_MASK) !== WITHDRAWAL) continue;
        const next = at + ROW_WORDS;
        const isFollowed =
          next < stop && words[next + PREFIX] === place && words[next + PEER_AND_KIND] >> KIND_BITS === peer;
        const isUndone = isFollowed && layout.setsRoute(words[next + PEER_AND_KIND] & KIND_MASK);
        if (!isUndone || (words[next + TIME] >>> 0) - time >= STUCK_AFTER) lasting++;
      }
      if (isWanted && (asked?.has(prefix) ?? true)) this.count(prefix, lasting, (at - from) / ROW_WORDS);
    }
  }

  private count(prefix: StoredPrefix, lasting: number, rows: number): void {
    const known = this.withdrawn.get(prefix.text);
    if (known) {
      known.lasting += lasting;
      known.rows += rows;
    } else if (lasting > 0) this.withdrawn.set(prefix.text, { prefix, lasting, rows });
  }
}
