import { grown } from '../../../base/grow.js';
import { PairMap } from '../../../engine/tables/pair-map.js';
import { IN_TABLE, PairTimes } from './pair-times.js';
import { SKETCH_WORDS } from './sketch.js';

const ASN = 0;
const NEIGHBOURS = 1;
const PREFIXES = 2;
const FIRST_SEEN_AT = 3;
const STRIDE = 4;

export type SavedTopology = { ases: Int32Array; sketches: Int32Array; links: Int32Array };

/** What the paths so far have shown of each AS and each link. It grows with the Internet, and not with time. */
export class Topology {
  readonly links: PairTimes;
  /** Each AS's sketch, at the offset that `sketchOf` gives. */
  sketches: Int32Array;
  private ases: Int32Array;
  /** One more than the highest place. Place 0 is for an AS that was never seen, and stays empty. */
  private size: number;
  private readonly places = new PairMap();

  constructor(saved?: SavedTopology) {
    this.links = new PairTimes(saved?.links);
    this.ases = saved?.ases ?? new Int32Array(STRIDE);
    this.sketches = saved?.sketches ?? new Int32Array(SKETCH_WORDS);
    this.size = this.ases.length / STRIDE;
    for (let place = 1; place < this.size; place++) this.places.set(this.ases[place * STRIDE + ASN], 0, place);
  }

  save(): SavedTopology {
    return {
      ases: this.ases.subarray(0, this.size * STRIDE),
      sketches: this.sketches.subarray(0, this.size * SKETCH_WORDS),
      links: this.links.save(),
    };
  }

  neighbours(asn: number): number {
    return this.ases[this.places.get(asn, 0) * STRIDE + NEIGHBOURS];
  }

  /** How many prefixes it originates now. */
  prefixes(asn: number): number {
    return this.ases[this.places.get(asn, 0) * STRIDE + PREFIXES];
  }

  seenBy(asn: number, time: number): boolean {
    const first = this.ases[this.places.get(asn, 0) * STRIDE + FIRST_SEEN_AT] >>> 0;
    return first !== 0 && first <= time;
  }

  countPrefix(asn: number, step: number, time: number): void {
    const place = this.place(asn, time);
    this.ases[place * STRIDE + PREFIXES] += step;
  }

  addLink(a: number, b: number, time: number): void {
    if (!this.links.add(a, b, time)) return;
    const first = this.place(a, time);
    const second = this.place(b, time);
    this.ases[first * STRIDE + NEIGHBOURS]++;
    this.ases[second * STRIDE + NEIGHBOURS]++;
  }

  /** It may replace `sketches` by a longer array. */
  sketchOf(origin: number, time: number): number {
    return this.place(origin, time) * SKETCH_WORDS;
  }

  joinSketch(origin: number, words: Int32Array, from: number): void {
    const sketch = this.sketchOf(origin, IN_TABLE);
    const { sketches } = this;
    for (let i = 0; i < SKETCH_WORDS; i++) sketches[sketch + i] |= words[from + i];
  }

  private place(asn: number, time: number): number {
    const known = this.places.get(asn, 0);
    if (known !== 0) return known;
    const place = this.size++;
    this.places.set(asn, 0, place);
    this.ases = grown(this.ases, this.size * STRIDE);
    this.sketches = grown(this.sketches, this.size * SKETCH_WORDS);
    this.ases[place * STRIDE + ASN] = asn;
    this.ases[place * STRIDE + FIRST_SEEN_AT] = time;
    return place;
  }
}
