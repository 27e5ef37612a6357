import { grown } from '../../../base/grow.js';
import type { LaneContext } from '../../../engine/feature.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import type { Track } from '../../../engine/track.js';
import { originAs } from '../../../formats/bgp/attribute-set.js';
import { HEAD, MOST_HOPS, TABLE_LINK, TABLE_ROUTES, TABLE_SKETCH } from './events.js';
import { writeHops } from './hops.js';
import { addToSketch, SKETCH_WORDS } from './sketch.js';

const SKETCH_EVENT = HEAD + SKETCH_WORDS;

/** For each prefix, its first origin, that origin's routes, and one more than the place of its further origins. */
const ORIGIN = 0;
const ROUTES = 1;
const MORE = 2;
const STRIDE = 3;

/** One lane's part of a starting table, summed up. The sums of all lanes give the same, in whatever order they come. */
export class TableSummary {
  private prefixes: Int32Array = new Int32Array(0);
  private readonly moreOrigins: Map<number, number>[] = [];
  /** By peer index, the highest attribute id whose path was learned. A new set gets a higher id than all before. */
  private readonly learnedSets: number[] = [];
  private readonly hops = new Int32Array(MOST_HOPS);
  private readonly knownLinks = new PairMap();
  private readonly links: number[] = [];
  /** An event for each origin, and by origin where its sketch is. */
  private sketches: Int32Array = new Int32Array(0);
  private sketchesSize = 0;
  private readonly sketchPlaces = new PairMap();

  /** The events need a peer, and any of the lane's will do. */
  constructor(private readonly sender: Track) {}

  add(track: Track, prefix: number, set: number): void {
    const { words } = track.pool;
    const origin = originAs(words, set);
    if (origin === 0) return;
    const at = prefix * STRIDE;
    if (at + STRIDE > this.prefixes.length) this.prefixes = grown(this.prefixes, at + STRIDE);
    const { prefixes, learnedSets } = this;
    if (prefixes[at + ORIGIN] === 0) prefixes[at + ORIGIN] = origin;
    if (prefixes[at + ORIGIN] === origin) prefixes[at + ROUTES]++;
    else this.addOtherOrigin(at, origin);
    const { index } = track.peer;
    while (learnedSets.length <= index) learnedSets.push(0);
    if (set <= learnedSets[index]) return;
    learnedSets[index] = set;
    this.learn(origin, writeHops(words, set, this.hops, 0));
  }

  /** The peer's attribute ids have changed. */
  forgetSets({ peer }: Track): void {
    if (peer.index < this.learnedSets.length) this.learnedSets[peer.index] = 0;
  }

  send(context: LaneContext): void {
    const { prefixes, links, sender } = this;
    const event = new Int32Array(HEAD);
    const send = (type: number, prefix: number, first: number, second: number): void => {
      event[0] = type;
      event[1] = first;
      event[2] = second;
      context.send(sender, prefix, event, 0, HEAD);
    };
    for (let prefix = 1, at = STRIDE; at + STRIDE <= prefixes.length; prefix++, at += STRIDE) {
      if (prefixes[at + ORIGIN] === 0) continue;
      send(TABLE_ROUTES, prefix, prefixes[at + ORIGIN], prefixes[at + ROUTES]);
      if (prefixes[at + MORE] === 0) continue;
      for (const [origin, routes] of this.moreOrigins[prefixes[at + MORE] - 1])
        send(TABLE_ROUTES, prefix, origin, routes);
    }
    for (let at = 0; at < links.length; at += 2) send(TABLE_LINK, 0, links[at], links[at + 1]);
    for (let at = 0; at < this.sketchesSize; at += SKETCH_EVENT)
      context.send(sender, 0, this.sketches, at, at + SKETCH_EVENT);
  }

  private addOtherOrigin(at: number, origin: number): void {
    this.prefixes[at + MORE] ||= this.moreOrigins.push(new Map());
    const origins = this.moreOrigins[this.prefixes[at + MORE] - 1];
    origins.set(origin, (origins.get(origin) ?? 0) + 1);
  }

  private learn(origin: number, length: number): void {
    const { hops, knownLinks } = this;
    const sketch = length > 1 ? this.sketchPlaces.get(origin, 0) || this.addSketch(origin) : 0;
    for (let i = 1; i < length; i++) {
      if (knownLinks.get(hops[i - 1], hops[i]) === 0)
        knownLinks.set(hops[i - 1], hops[i], this.links.push(hops[i - 1], hops[i]));
      addToSketch(this.sketches, sketch, hops[i - 1], hops[i]);
    }
  }

  private addSketch(origin: number): number {
    const at = this.sketchesSize;
    this.sketchesSize += SKETCH_EVENT;
    this.sketches = grown(this.sketches, this.sketchesSize);
    this.sketches[at] = TABLE_SKETCH;
    this.sketches[at + 1] = origin;
    this.sketchPlaces.set(origin, 0, at + HEAD);
    return at + HEAD;
  }
}
