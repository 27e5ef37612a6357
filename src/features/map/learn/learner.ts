import { DAY, floorTo, MINUTE } from '../../../base/time.js';
import type { NumberedPeer, Reducer, ReducerContext } from '../../../engine/feature.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { Fields } from '../../../store/checkpoint-fields.js';
import { inheritInto } from '../known/inherited.js';
import { KnownMap, type SavedMap } from '../known/known-map.js';
import { END, ENTRY_HEAD, FAMILY, HOP_WORDS, LINK, TRANSIT } from '../known/path.js';
import { type Follower, RouteChange } from '../known/route-change.js';
import { LASTING, REMEMBERED } from '../normal.js';
import { CHANGE, FIRST_TABLE, HEAD, LISTED_PATH, PATH, SHOWN, TYPE_BITS } from './events.js';
import { type Facts, IN_TABLE } from './facts.js';
import { KnownPaths } from './known-paths.js';
import { reviseRows } from './rows.js';

type Saved = {
  began: number;
  now: number;
  heard: number[];
  known: SavedMap;
};

/** One collector's map, as it learns. */
export class Learner implements Reducer {
  readonly known: KnownMap;
  follower: Follower | undefined;
  private readonly owners: Facts;
  private readonly links: Facts;
  private readonly transits: Facts;
  private readonly routeChange = new RouteChange();
  /** The times of the first event and of the latest. */
  private began: number;
  private now: number;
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
    this.began = saved?.began ?? 0;
    this.now = saved?.now ?? 0;
    this.heard = new Set(saved?.heard);
    this.known = new KnownMap(context, saved?.known, this.now >= context.countFrom);
    ({ owners: this.owners, links: this.links, transits: this.transits } = this.known);
    this.known.hasInherited ||= inheritInto(this.known, context);
  }

  receive({ index }: NumberedPeer, prefix: number, time: number, words: Int32Array, from: number, to: number): void {
    const type = words[from];
    if (time !== this.now) this.tick(time);
    if ((type & TYPE_BITS) === CHANGE) {
      this.routeChange.otc = to > from + HEAD ? words[from + HEAD] : 0;
      this.change(index, prefix, type, words[from + 1], words[from + 2]);
      return;
    }
    this.endRun();
    if (type === PATH) this.pathsOf(index).add(words, from, to, this.known);
    else if ((type & TYPE_BITS) === LISTED_PATH) this.gainPath(index, words[from + 1], words[from + 2], type);
    else if (words[from + 1] !== 0) {
      const owner = this.known.origins.of(prefix, words[from + 1]);
      if (words[from + 2] > 0) {
        this.known.origins.gain(owner, words[from + 2], time);
        this.follower?.listed(prefix, words[from + 2], time);
      }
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
    const { began, now, heard, known } = this;
    return { began, now, heard: [...heard], known: known.save() };
  }

  finish(time: number): void {
    const { context, owners, links, transits, start } = this;
    if (time < context.countFrom || this.began === 0) return;
    const [ipv4_table_at, ipv6_table_at] = this.known.tablesAt.map((at) => (at === 0 ? null : Math.max(at, start)));
    context.addRow('map_watches', { start, ipv4_table_at, ipv6_table_at });
    const peerIds: number[] = [];
    for (const index of [...this.heard].sort((a, b) => a - b)) peerIds[index] = context.peerId(context.peers[index]);
    reviseRows(context, { owners, links, transits }, peerIds);
  }

  private get start(): number {
    return Math.max(this.began, this.context.countFrom);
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
    const { run, now, routeChange: change } = this;
    const { origins } = this.known;
    change.hasNewPaths =
      run.routes === 0 || peer !== run.peer || type !== run.type || before !== run.before || after !== run.after;
    if (change.hasNewPaths) {
      this.endRun();
      run.peer = peer;
      run.type = type;
      run.before = before;
      run.after = after;
      const { words, entries } = this.paths[peer] as KnownPaths;
      change.begin(peer, now, type, words, entries[before], entries[after]);
    }
    run.routes++;
    const { origin, oldOrigin } = change;
    change.prefix = prefix;
    if (before === 0 || after === 0) this.known.countRoutes(peer, change.family, after === 0 ? -1 : 1);
    change.owner = origin === 0 ? 0 : origins.of(prefix, origin);
    if (origin !== 0) {
      change.absence = this.owners.absence(change.owner, now);
      if (origin !== oldOrigin) origins.gain(change.owner, 1, now);
      this.owners.see(change.owner, peer, this.shownAt(type), this.flagsOf(type));
    }
    if (oldOrigin !== 0 && oldOrigin !== origin) origins.lose(origins.of(prefix, oldOrigin), now);
    if (before !== after && (origin !== 0 || oldOrigin !== 0)) this.follower?.change(change);
  }

  private endRun(): void {
    const { peer, type, before, after, routes } = this.run;
    if (routes === 0) return;
    this.run.routes = 0;
    if (after !== 0) this.gainPath(peer, after, before === after ? 0 : routes, type);
    if (before === 0 || before === after) return;
    const { links, transits, now } = this;
    const { words, entries } = this.paths[peer] as KnownPaths;
    const entry = entries[before];
    for (let at = entry + ENTRY_HEAD + HOP_WORDS, end = words[entry + END]; at < end; at += HOP_WORDS) {
      if (words[at + LINK] !== 0) links.lose(words[at + LINK], routes, now);
      if (words[at + TRANSIT] !== 0) transits.lose(words[at + TRANSIT], routes, now);
    }
  }

  private gainPath(peer: number, number: number, routes: number, type: number): void {
    const { links, transits, now } = this;
    const { words, entries } = this.paths[peer] as KnownPaths;
    const entry = entries[number];
    const shownAt = this.shownAt(type);
    const flags = this.flagsOf(type);
    const family = words[entry + FAMILY];
    if (flags !== 0 && isUnicast(family)) this.known.noteTable(family, now);
    if ((type & TYPE_BITS) !== CHANGE) this.known.countRoutes(peer, family, routes);
    for (let at = entry + ENTRY_HEAD + HOP_WORDS, end = words[entry + END]; at < end; at += HOP_WORDS) {
      if (words[at + LINK] === 0) continue;
      if (routes > 0) links.gain(words[at + LINK], routes, now);
      links.see(words[at + LINK], peer, shownAt, flags);
      if (words[at + TRANSIT] === 0) continue;
      if (routes > 0) transits.gain(words[at + TRANSIT], routes, now);
      transits.see(words[at + TRANSIT], peer, shownAt, flags);
    }
  }

  private forget(time: number): void {
    const [links, transits] = [new Set<number>(), new Set<number>()];
    for (const paths of this.paths) paths?.addFactsTo(links, transits);
    this.known.forget(time, links, transits);
  }
}
