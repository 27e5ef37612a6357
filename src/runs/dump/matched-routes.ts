import type { Nlri } from '../../formats/bgp/nlri.js';
import type { Peer } from '../../formats/peers.js';

/** The live routes whose attributes passed the filters, so that their withdrawals can be told. */
export class MatchedRoutes {
  private readonly byPeer = new Map<Peer, Set<string>>();

  /** Notes whether the peer's route to the cursor's prefix now matches, and says whether it did until now. */
  replace(peer: Peer, { family, length, address, pathId }: Nlri, matches: boolean): boolean {
    if (matches && !this.byPeer.has(peer)) this.byPeer.set(peer, new Set());
    const routes = this.byPeer.get(peer);
    if (!routes) return false;
    const key = `${family} ${length} ${address[0]} ${address[1]} ${address[2]} ${address[3]} ${pathId}`;
    const hadMatched = routes.delete(key);
    if (matches) routes.add(key);
    return hadMatched;
  }

  clear(peer: Peer): void {
    this.byPeer.delete(peer);
  }
}
