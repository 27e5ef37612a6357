import { grown } from '../../../base/grow.js';
import { isUnicast } from '../../../formats/bgp/family.js';
import type { KnownMap } from '../known/known-map.js';
import { END, ENTRY_HEAD, FAMILY, HOP_WORDS, LINK, MARKS, ORIGIN, TRANSIT } from '../known/path.js';
import { NO_LINK, PATH_HEAD } from './events.js';

/** What each of one peer's numbered paths is made of. `known/path.ts` has the form of an entry. */
export class KnownPaths {
  /** The first entry is that of number 0, which is no path. */
  words: Int32Array = Int32Array.from({ length: ENTRY_HEAD }, (_, at) => (at === END ? ENTRY_HEAD : 0));
  /** By number, where the entry is. */
  entries: Int32Array = new Int32Array(1);
  private used = ENTRY_HEAD;

  /** Takes a PATH event. */
  add(event: Int32Array, from: number, to: number, known: KnownMap): void {
    const number = event[from + 1];
    const family = event[from + 2];
    const entry = number === 1 ? ENTRY_HEAD : this.used;
    const mostWords = entry + ENTRY_HEAD + HOP_WORDS * (to - from);
    if (mostWords > this.words.length) this.words = grown(this.words, mostWords);
    if (number >= this.entries.length) this.entries = grown(this.entries, number + 1);
    const { words } = this;
    let end = entry + ENTRY_HEAD;
    for (let first = from + PATH_HEAD, at = first; at < to; at++) {
      const sender = event[at];
      if (sender === NO_LINK) continue;
      const receiver = at === first ? NO_LINK : event[at - 1];
      const next = at - 2 < first || receiver === NO_LINK || !isUnicast(family) ? NO_LINK : event[at - 2];
      words[end] = sender;
      words[end + LINK] = receiver === NO_LINK ? 0 : known.addLink(receiver, sender, family);
      words[end + TRANSIT] = next === NO_LINK || next === sender ? 0 : known.transits.of(next, receiver, sender);
      end += HOP_WORDS;
    }
    words[entry + ORIGIN] = event[from + 3];
    words[entry + FAMILY] = family;
    words[entry + MARKS] = event[from + 4];
    words[entry + END] = end;
    this.entries[number] = entry;
    this.used = end;
  }

  addFactsTo(links: Set<number>, transits: Set<number>): void {
    const { words } = this;
    for (let entry = 0; entry < this.used; entry = words[entry + END])
      for (let at = entry + ENTRY_HEAD; at < words[entry + END]; at += HOP_WORDS) {
        links.add(words[at + LINK]);
        transits.add(words[at + TRANSIT]);
      }
  }
}
