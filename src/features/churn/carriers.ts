import { grown } from '../../base/grow.js';
import { PairMap } from '../../engine/tables/pair-map.js';

export type SavedCarriers = {
  /** For each group of 32 peers, a word for each prefix, with a bit for each peer that has a route to it. */
  groups: Int32Array[];
  /** Triples of a prefix, a peer, and how many routes it has to it. Only for a peer that has had several. */
  several: Int32Array;
};

/** Which peers, by index, have a live route to each prefix. */
export class Carriers {
  private readonly groups: Int32Array[];
  private readonly several: PairMap;

  constructor(saved?: SavedCarriers) {
    this.groups = saved?.groups ?? [];
    this.several = saved ? PairMap.of(saved.several) : new PairMap();
  }

  save(prefixes: number): SavedCarriers {
    return { groups: this.groups.map((group) => group.subarray(0, prefixes)), several: this.several.triples() };
  }

  add(prefix: number, peer: number): void {
    const { groups, several } = this;
    const group = peer >> 5;
    while (groups.length <= group) groups.push(new Int32Array(0));
    if (prefix >= groups[group].length) groups[group] = grown(groups[group], prefix + 1);
    if (groups[group][prefix] & (1 << peer)) several.set(prefix, peer, (several.get(prefix, peer) || 1) + 1);
    groups[group][prefix] |= 1 << peer;
  }

  remove(prefix: number, peer: number): void {
    const { several } = this;
    const routes = several.size === 0 ? 1 : several.get(prefix, peer);
    if (routes > 1) several.set(prefix, peer, routes - 1);
    else this.groups[peer >> 5][prefix] &= ~(1 << peer);
  }

  of(prefix: number): Set<number> {
    const peers = new Set<number>();
    for (const [group, words] of this.groups.entries()) {
      const word = prefix < words.length ? words[prefix] : 0;
      for (let bit = 0; bit < 32 && word >>> bit !== 0; bit++) if (word & (1 << bit)) peers.add(32 * group + bit);
    }
    return peers;
  }
}
