import { grown } from '../../../base/grow.js';
import { DAY, floorTo, MINUTE } from '../../../base/time.js';
import type { NumberedPeer, Reducer, ReducerContext } from '../../../engine/feature.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { LASTING, REMEMBERED } from '../normal.js';
import { CHANGE, FIRST_TABLE, HEAD, LISTED_PATH, PATH, SHOWN, TYPE_BITS } from './events.js';
import { Facts, IN_TABLE, type SavedFacts } from './facts.js';
import { END, ENTRY_HEAD, FAMILY, KnownPaths, LINK_WORDS, ORIGIN } from './known-paths.js';
import { reviseRows } from './rows.js';

type Saved = {
  began: number;
  now: number;
  /** When IPv4 and IPv6 first had a whole table, or 0. */
  tablesAt: number[];
  heard: number[];
  owners: SavedFacts;
  links: SavedFacts;
  transits: SavedFacts;
};

/** One collector's map, as it learns. */
export class Learner implements Reducer {
  private readonly owners: Facts;
  private readonly links: Facts;
  private readonly transits: Facts;
  /** By prefix id, the fact that was last asked for. Updates name prefixes in order, so this spares a wait for memory. */
  private lastOwners: Int32Array = new Int32Array(0);
  /** The times of the first event and of the latest. */
  private began: number;
  private now: number;
  private readonly tablesAt: number[];
  /** By peer index. */
  private readonly paths: (KnownPaths | undefined)[] = [];
  /** The indexes of the peers that have had a route. */
  private readonly heard: Set<number>;
  /** The change of path that the last events had in common. It is applied to the links once, for all their routes. */
  private readonly run = { peer: 0, type: 0, before: 0, after: 0, routes: 0 };

  constructor(
    private readonly context: ReducerContext,
    fields: Fields | undefined,
  ) {
    const saved = fields as Saved | undefined;
    const { countFrom } = context;
    this.began = saved?.began ?? 0;
    this.now = saved?.now ?? 0;
    this.tablesAt = saved?.tablesAt ?? [0, 0];
    this.heard = new Set(saved?.heard);
    const isStored = this.now >= countFrom;
    this.owners = new Facts(countFrom, saved?.owners, isStored);
    this.links = new Facts(countFrom, saved?.links, isStored);
    this.transits = new Facts(countFrom, saved?.transits, isStored);
  }

  receive({ index }: NumberedPeer, prefix: number, time: number, words: Int32Array, from: number, to: number): void {
    const type = words[from];
    if (time !== this.now) this.tick(time);
    if ((type & TYPE_BITS) === CHANGE) {
      this.change(index, prefix, type, words[from + 1], words[from + 2]);
      return;
    }
    this.endRun();
    if (type === PATH) this.pathsOf(index).add(words, from, to, this.links, this.transits);
    else if ((type & TYPE_BITS) === LISTED_PATH) this.gainPath(index, words[from + 1], words[from + 2], type);
    else if (words[from + 1] !== 0) {
      const owner = this.ownerOf(prefix, words[from + 1]);
      if (words[from + 2] > 0) this.owners.gain(owner, words[from + 2], time);
      for (let at = from + HEAD; at < to; at++)
        this.owners.see(owner, words[at], this.shownAt(type), this.flagsOf(type));
    }
  }

  tick(time: number): void {
    if (time <= this.now) return;
    this.endRun();
    this.began ||= time;
    if (time - this.began > REMEMBERED && time >= floorTo(this.now, DAY) + DAY) this.forget(time);
    this.now = time;
  }

  save(): Saved {
    this.endRun();
    const { began, now, tablesAt, heard, owners, links, transits } = this;
    return {
      began,
      now,
      tablesAt,
      heard: [...heard],
      owners: owners.save(),
      links: links.save(),
      transits: transits.save(),
    };
  }

  finish(time: number): void {
    const { context, owners, links, transits, start } = this;
    if (time < context.countFrom || this.began === 0) return;
    const [ipv4_table_at, ipv6_table_at] = this.tablesAt.map((at) => (at === 0 ? null : Math.max(at, start)));
    context.addRow('map_watches', { start, ipv4_table_at, ipv6_table_at });
    const peerIds: number[] = [];
    for (const index of [...this.heard].sort((a, b) => a - b)) peerIds[index] = context.peerId(context.peers[index]);
    reviseRows(context, { owners, links, transits }, peerIds);
  }

  private get start(): number {
    return Math.max(this.began, this.context.countFrom);
  }

  private ownerOf(prefix: number, origin: number): number {
    if (prefix >= this.lastOwners.length) this.lastOwners = grown(this.lastOwners, prefix + 1);
    const { lastOwners, owners } = this;
    if (owners.words[lastOwners[prefix] + 1] !== origin) lastOwners[prefix] = owners.of(prefix, origin, 0);
    return lastOwners[prefix];
  }

  private pathsOf(peer: number): KnownPaths {
    const { paths } = this;
    while (paths.length <= peer) paths.push(undefined);
    if (paths[peer] === undefined) this.heard.add(peer);
    paths[peer] ??= new KnownPaths();
    return paths[peer];
  }

  /** The starting tables give no last sight, so that a shard's own dump adds nothing to what one run sees. */
  private shownAt(type: number): number {
    const { now } = this;
    if (now < this.context.countFrom) return 0;
    if ((type & TYPE_BITS) === CHANGE) return type & SHOWN ? now : 0;
    return (type & FIRST_TABLE && now < this.start + MINUTE) || now === this.began ? 0 : now;
  }

  /** A peer that first comes up later may bring a hijack along. What else it brings will last soon enough. */
  private flagsOf(type: number): number {
    const isEarly = (type & TYPE_BITS) !== CHANGE || this.now < this.began + LASTING;
    return type & FIRST_TABLE && isEarly ? IN_TABLE : 0;
  }

  private change(peer: number, prefix: number, type: number, before: number, after: number): void {
    const { owners, run, now } = this;
    const { words, entries } = this.paths[peer] as KnownPaths;
    const oldOrigin = before === 0 ? 0 : words[entries[before] + ORIGIN];
    const origin = after === 0 ? 0 : words[entries[after] + ORIGIN];
    if (origin !== 0) {
      const owner = this.ownerOf(prefix, origin);
      if (origin !== oldOrigin) owners.gain(owner, 1, now);
      owners.see(owner, peer, this.shownAt(type), this.flagsOf(type));
    }
    if (oldOrigin !== 0 && oldOrigin !== origin) owners.lose(this.ownerOf(prefix, oldOrigin), 1, now);
    if (peer !== run.peer || type !== run.type || before !== run.before || after !== run.after) {
      this.endRun();
      run.peer = peer;
      run.type = type;
      run.before = before;
      run.after = after;
    }
    run.routes++;
  }

  private endRun(): void {
    const { peer, type, before, after, routes } = this.run;
    if (routes === 0) return;
    this.run.routes = 0;
    if (after !== 0) this.gainPath(peer, after, before === after ? 0 : routes, type);
    if (before === 0 || before === after) return;
    const { links, transits, now } = this;
    const { words, entries } = this.paths[peer] as KnownPaths;
    for (let at = entries[before] + ENTRY_HEAD, end = words[entries[before] + END]; at < end; at += LINK_WORDS) {
      links.lose(words[at], routes, now);
      if (words[at + 1] !== 0) transits.lose(words[at + 1], routes, now);
    }
  }

  private gainPath(peer: number, number: number, routes: number, type: number): void {
    const { links, transits, now } = this;
    const { words, entries } = this.paths[peer] as KnownPaths;
    const entry = entries[number];
    const shownAt = this.shownAt(type);
    const flags = this.flagsOf(type);
    if (flags !== 0 && isUnicast(words[entry + FAMILY])) this.tablesAt[words[entry + FAMILY]] ||= now;
    for (let at = entry + ENTRY_HEAD, end = words[entry + END]; at < end; at += LINK_WORDS) {
      if (routes > 0) links.gain(words[at], routes, now);
      links.see(words[at], peer, shownAt, flags);
      if (words[at + 1] === 0) continue;
      if (routes > 0) transits.gain(words[at + 1], routes, now);
      transits.see(words[at + 1], peer, shownAt, flags);
    }
  }

  private forget(time: number): void {
    const [links, transits] = [new Set<number>(), new Set<number>()];
    for (const paths of this.paths) paths?.addFactsTo(links, transits);
    this.owners.forget(time, () => false);
    this.lastOwners.fill(0);
    this.links.forget(time, (fact) => links.has(fact));
    this.transits.forget(time, (fact) => transits.has(fact));
  }
}
