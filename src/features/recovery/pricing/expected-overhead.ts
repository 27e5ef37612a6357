// What the protocols' messages are expected to come to, from a transfer's counts alone.
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import {
  ROUTES_HEAD_BYTES,
  SLOT_HEAD_BYTES,
  SLOTS_MESSAGE_BYTES,
  TOP_MESSAGE_BYTES,
} from '../protocols/digest-tree.js';
import { BRANCHES, HASH_BYTES, SLOTS } from '../protocols/hash-tree.js';
import { MAX_MESSAGE_BYTES } from '../protocols/messages.js';
import { batchSize, expectedCount, ID_BYTES, SUM_BYTES, SYMBOLS_HEAD_BYTES } from '../protocols/riblt.js';
import type { EstimatedRatio, Scheme } from '../schemes.js';
import type { TransferSummary } from '../transfer-tally.js';
import { eitherCount, type Overhead, plainOverhead } from './plain-schemes.js';

/** One round of a scheme, between ends that both kept their tables. */
export function expectedOverhead(scheme: Scheme, transfer: TransferSummary, encodingRatio: EstimatedRatio): Overhead {
  if (scheme === 'digest-tree') return expectedTree(transfer);
  if (scheme === 'riblt') return expectedRiblt(transfer);
  if (scheme !== 'frtr') return plainOverhead(scheme, transfer.resent, transfer);
  const { bytes, repairChance } = transfer.frtr[encodingRatio];
  return eitherCount(Math.round(bytes), repairChance > 0.5 ? 1.5 : 0.5);
}

/** Slots are chosen by a hash of the prefix, so differences fall among them at random. */
function expectedTree({ unchanged, changed, added, gone, prefixBytes }: TransferSummary): Overhead {
  const differences = changed + added + gone;
  if (differences === 0) return eitherCount(TOP_MESSAGE_BYTES, 0.5);
  const struck = (places: number): number => 1 - (1 - 1 / places) ** differences;
  const nodes = BRANCHES * struck(BRANCHES);
  const listBytes =
    struck(SLOTS) * (SLOTS * SLOT_HEAD_BYTES + prefixBytes.right + unchanged * HASH_BYTES) +
    (prefixBytes.wrong + (changed + gone) * HASH_BYTES);
  const listMessages = nodes * Math.ceil(listBytes / nodes / (MAX_MESSAGE_BYTES - ROUTES_HEAD_BYTES));
  const bytes = TOP_MESSAGE_BYTES + nodes * SLOTS_MESSAGE_BYTES + listMessages * ROUTES_HEAD_BYTES + listBytes;
  return eitherCount(Math.round(bytes), 2);
}

function expectedRiblt({ unchanged, changed, added, gone }: TransferSummary): Overhead {
  // A changed route is two items. Many items take 1.35 symbols each (Yang et al.) and a few take more, for
  // which the square root is an approximation that the tests check against the simulator.
  const items = 2 * changed + added + gone;
  const needed = Math.max(1, 1.35 * items + 0.74 * Math.sqrt(items));
  const requestBytes = (changed + added) * ID_BYTES;
  let bytes = requestBytes + HEADER_SIZE * Math.max(1, Math.ceil(requestBytes / (MAX_MESSAGE_BYTES - HEADER_SIZE)));
  for (let sent = 0; sent < needed; sent += batchSize(sent)) {
    // A count strays from the expected by about its square root, and one byte holds up to 63.
    const countBytes = Math.sqrt(expectedCount(unchanged + changed + added, sent)) > 63 ? 2 : 1;
    bytes += SYMBOLS_HEAD_BYTES + batchSize(sent) * (SUM_BYTES + countBytes);
  }
  return eitherCount(bytes, requestBytes > 0 ? 1.5 : 1);
}
