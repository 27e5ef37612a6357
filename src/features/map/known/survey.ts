import { PairMap } from '../../../engine/tables/pair-map.js';
import type { Graph } from '../relationships/graph.js';
import { RELATIONSHIPS, type Relationship } from '../relationships/words.js';

/** An AS is these words, and then for each neighbour its number and what it is to the AS. */
const SIZE = 1;
const END = 2;
const AS_HEAD = 3;
const NEIGHBOUR_WORDS = 2;

export type SavedSurvey = { time: number; links: number; words: Int32Array; partners: Int32Array };

export const NO_SURVEY: SavedSurvey = {
  time: 0,
  links: 0,
  words: new Int32Array(AS_HEAD),
  partners: new Int32Array(0),
};

export function packGraph({ ranked, ends }: Graph): Int32Array {
  const words = new Int32Array(AS_HEAD * (ranked.length + 1) + NEIGHBOUR_WORDS * ends.length);
  let at = AS_HEAD;
  for (const { asn, size, neighbours } of ranked) {
    const entry = at;
    at += AS_HEAD;
    for (const { as, relationship } of neighbours) {
      words[at++] = as.asn;
      words[at++] = RELATIONSHIPS.indexOf(relationship);
    }
    words.set([asn, size, at], entry);
  }
  return words;
}

/** What the usual links, transits and owners showed of each AS at one time. ASes are signed words. */
export class Survey {
  private readonly words: Int32Array;
  private readonly entries = new PairMap();
  private readonly relationships = new PairMap();
  private readonly partners: PairMap;

  constructor(readonly saved: SavedSurvey) {
    const { words } = saved;
    this.words = words;
    this.partners = PairMap.of(saved.partners);
    for (let entry = AS_HEAD; entry < words.length; entry = words[entry + END]) {
      this.entries.set(words[entry], 0, entry);
      for (let at = entry + AS_HEAD; at < words[entry + END]; at += NEIGHBOUR_WORDS)
        this.relationships.set(words[entry], words[at], words[at + 1] + 1);
    }
  }

  /** The neighbours for which it gives transit. */
  size(asn: number): number {
    return this.words[this.entries.get(asn, 0) + SIZE];
  }

  neighbourCount(asn: number): number {
    const entry = this.entries.get(asn, 0);
    return entry === 0 ? 0 : (this.words[entry + END] - entry - AS_HEAD) / NEIGHBOUR_WORDS;
  }

  /** What the neighbour is to the AS. Undefined if they have no usual link. */
  relationship(asn: number, neighbour: number): Relationship | undefined {
    const code = this.relationships.get(asn, neighbour);
    return code === 0 ? undefined : RELATIONSHIPS[code - 1];
  }

  /** Of the neighbours that two ASes share, the one with the fewest of its own; 0 if they share none. */
  smallestShared(a: number, b: number): number {
    const { words } = this;
    const [few, many] = this.neighbourCount(a) < this.neighbourCount(b) ? [a, b] : [b, a];
    const entry = this.entries.get(few, 0);
    let best = 0;
    for (let at = entry + AS_HEAD; at < words[entry + END]; at += NEIGHBOUR_WORDS) {
      if (this.relationships.get(many, words[at]) === 0) continue;
      if (best === 0 || (this.neighbourCount(words[at]) - this.neighbourCount(best) || words[at] - best) < 0)
        best = words[at];
    }
    return best;
  }

  /** One of them usually announces a prefix of the other, or a more-specific. */
  arePartners(a: number, b: number): boolean {
    return this.partners.get(a, b) !== 0 || this.partners.get(b, a) !== 0;
  }
}
