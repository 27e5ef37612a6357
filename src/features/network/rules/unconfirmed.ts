/** A collector's live feed does not repeat what we missed, so a route from before a gap may be gone. */
import type { Report } from './inputs.js';
import type { Sign } from './sign.js';
import type { Peer, Slot } from './tables.js';

const DOUBT = 'It is unconfirmed since a gap in the feed, and may have ended in that gap.';

/** Whether all of a peer's routes to a prefix are from before its last gap. */
export function isUnconfirmed({ routes, listed }: Slot, peer: Peer): boolean {
  if (!peer.gaps || (listed && peer.isConfirmed)) return false;
  return routes.get(peer)?.every(({ gaps }) => gaps !== peer.gaps) ?? false;
}

/** Says so in each open alert of which all signs are unconfirmed. */
export function withDoubts(reports: Report[], standing: Iterable<{ id?: string; sign: Sign }>): Report[] {
  const doubted = new Map<string | undefined, boolean>();
  for (const { id, sign } of standing) doubted.set(id, doubted.get(id) !== false && sign.isUnconfirmed === true);
  for (const { id, facts } of reports) if (doubted.get(id) && !facts.text.includes(DOUBT)) facts.text += ` ${DOUBT}`;
  return reports;
}
