import type { Collector } from '../../engine/collector.js';
import type { RowDetail } from '../../engine/feature.js';
import type { Track } from '../../engine/track.js';
import type { Transfer } from '../../engine/transfers/transfer.js';
import { marksOf } from '../../formats/bgp/attribute-set.js';
import { NO_LLGR } from '../../formats/bgp/canonical-form.js';
import { addressSize } from '../../formats/bgp/family.js';
import { transferCostColumns } from './stored-transfers.js';
import { type AttributeFacts, NO_ROUTE, TransferTally } from './transfer-tally.js';
import { wireAttributeBytes } from './wire-attributes.js';

/** What the estimator needs to know of a transfer's routes, while they are at hand. */
export function transferCosts({ prefixes }: Collector, track: Track, { before, after, complete }: Transfer): RowDetail {
  const { words } = track.pool;
  const facts: AttributeFacts = {
    bytes: (set, ipv6) => wireAttributeBytes(words, set, track.peer.asWidth, ipv6),
    noLlgr: (set) => (marksOf(words, set) & NO_LLGR) !== 0,
  };
  const tally = new TransferTally(facts, before.known);
  for (let route = 1; route < track.table.size; route++) {
    const old = route < before.attributes.length ? before.attributes[route] : NO_ROUTE;
    const sent = route < after.length ? after[route] : NO_ROUTE;
    // A transfer that was cut short says nothing of the routes that it did not reach.
    if (sent === NO_ROUTE && (old === NO_ROUTE || !complete)) continue;
    const prefix = track.table.prefix(route);
    const ipv6 = addressSize(prefixes.family(prefix)) === 16;
    tally.add(ipv6, prefixes.word(prefix, 0), prefixes.word(prefix, 1), prefixes.length(prefix), old, sent);
  }
  return { table: 'transfer_costs', idColumn: 'transfer_id', row: transferCostColumns(tally.summary()) };
}
