// What the protocols' messages are expected to come to, from a transfer's counts alone.
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import { SLOT_HEAD_BYTES, treeMessageBytes } from '../protocols/digest-tree.js';
import { HASH_BYTES, slotCount } from '../protocols/hash-tree.js';
import { MAX_MESSAGE_BYTES } from '../protocols/messages.js';
import { batchSize, expectedCount, ID_BYTES, SUM_BYTES, SYMBOLS_HEAD_BYTES } from '../protocols/riblt.js';
import { DEFAULT_TREE, type EstimatedRatio, type RecoveryScheme } from '../schemes.js';
import type { TransferSummary } from '../transfer-tally.js';
import { eitherCount, type Overhead, plainOverhead } from './plain-schemes.js';

const BRANCHES = DEFAULT_TREE.branches;
const SLOTS = slotCount(DEFAULT_TREE);
const TREE_BYTES = treeMessageBytes(DEFAULT_TREE);
/** Many items take this many symbols each (Yang, Gilad and Alizadeh 2024). */
const SYMBOLS_AN_ITEM = 1.35;
/** A few take more: this times the square root of their number, a fit that the tests check against the simulator. */
const EXTRA_SYMBOLS = 0.74;
/** A symbol's count is sent as its distance from the expected one, and one byte holds up to this. */
const MOST_IN_ONE_BYTE = 63;

/** One round of a scheme, between ends that both kept their tables. */
export function expectedOverhead(
  scheme: RecoveryScheme,
  transfer: TransferSummary,
  encodingRatio: EstimatedRatio,
): Overhead {
  if (scheme === 'digest-tree') return expectedTree(transfer);
  if (scheme === 'riblt') return expectedRiblt(transfer);
  if (scheme !== 'frtr') return plainOverhead(scheme, transfer.resent, transfer);
  const { bytes, repairChance } = transfer.frtr[encodingRatio];
  const isRepairLikely = repairChance > 0.5;
  return eitherCount(Math.round(bytes), isRepairLikely ? 1.5 : 0.5);
}

/** Slots are chosen by a hash of the prefix, so differences fall among them at random. */
function expectedTree({ unchanged, changed, added, gone, prefixBytes }: TransferSummary): Overhead {
  const differences = changed + added + gone;
  if (differences === 0) return eitherCount(TREE_BYTES.top, 0.5);
  const struck = (places: number): number => 1 - (1 - 1 / places) ** differences;
  const nodes = BRANCHES * struck(BRANCHES);
  const listBytes =
    struck(SLOTS) * (SLOTS * SLOT_HEAD_BYTES + prefixBytes.right + unchanged * HASH_BYTES) +
    (prefixBytes.wrong + (changed + gone) * HASH_BYTES);
  const listMessages = nodes * Math.ceil(listBytes / nodes / (MAX_MESSAGE_BYTES - TREE_BYTES.routesHead));
  const bytes = TREE_BYTES.top + nodes * TREE_BYTES.children + listMessages * TREE_BYTES.routesHead + listBytes;
  return eitherCount(Math.round(bytes), 2);
}

function expectedRiblt({ unchanged, changed, added, gone }: TransferSummary): Overhead {
  // A changed route is two items.
  const items = 2 * changed + added + gone;
  const needed = Math.max(1, SYMBOLS_AN_ITEM * items + EXTRA_SYMBOLS * Math.sqrt(items));
  const requestBytes = (changed + added) * ID_BYTES;
  let bytes = requestBytes + HEADER_SIZE * Math.max(1, Math.ceil(requestBytes / (MAX_MESSAGE_BYTES - HEADER_SIZE)));
  for (let sent = 0; sent < needed; sent += batchSize(sent)) {
    // A count strays from the expected by about its square root.
    const countBytes = Math.sqrt(expectedCount(unchanged + changed + added, sent)) > MOST_IN_ONE_BYTE ? 2 : 1;
    bytes += SYMBOLS_HEAD_BYTES + batchSize(sent) * (SUM_BYTES + countBytes);
  }
  return eitherCount(bytes, requestBytes > 0 ? 1.5 : 1);
}
