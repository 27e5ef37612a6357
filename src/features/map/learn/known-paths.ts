import { grown } from '../../../base/grow.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import { NO_LINK, PATH_HEAD } from './events.js';
import type { Facts } from './facts.js';

/** An entry is these words, and then for each link its fact, and that of the transit that it ends or 0. */
export const ORIGIN = 0;
export const FAMILY = 1;
export const END = 2;
export const ENTRY_HEAD = 3;
export const LINK_WORDS = 2;

/** What each of one peer's numbered paths is made of. */
export class KnownPaths {
  words: Int32Array = new Int32Array(0);
  /** By number, where the entry is. */
  entries: Int32Array = new Int32Array(0);
  private used = 0;

  /** Takes a PATH event. */
  add(event: Int32Array, from: number, to: number, links: Facts, transits: Facts): void {
    const number = event[from + 1];
    const family = event[from + 2];
    const entry = number === 1 ? 0 : this.used;
    const mostWords = entry + ENTRY_HEAD + LINK_WORDS * (to - from);
    if (mostWords > this.words.length) this.words = grown(this.words, mostWords);
    if (number >= this.entries.length) this.entries = grown(this.entries, number + 1);
    const { words } = this;
    let end = entry + ENTRY_HEAD;
    for (let first = from + PATH_HEAD, at = first + 1; at < to; at++) {
      const receiver = event[at - 1];
      const sender = event[at];
      if (receiver === NO_LINK || sender === NO_LINK) continue;
      const next = at - 2 < first || !isUnicast(family) ? NO_LINK : event[at - 2];
      words[end++] = links.of(receiver, sender, family);
      words[end++] = next === NO_LINK || next === sender ? 0 : transits.of(next, receiver, sender);
    }
    words[entry + ORIGIN] = event[from + 3];
    words[entry + FAMILY] = family;
    words[entry + END] = end;
    this.entries[number] = entry;
    this.used = end;
  }

  addFactsTo(links: Set<number>, transits: Set<number>): void {
    const { words } = this;
    for (let entry = 0; entry < this.used; entry = words[entry + END])
      for (let at = entry + ENTRY_HEAD; at < words[entry + END]; at += LINK_WORDS) {
        links.add(words[at]);
        transits.add(words[at + 1]);
      }
  }
}
