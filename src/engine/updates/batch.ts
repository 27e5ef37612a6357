/** Updates that are decoded as far as they can be without any table, and wait to be looked up together. */
import type { Attributes } from '../../formats/bgp/attributes.js';
import { canonicalize } from '../../formats/bgp/canonical.js';
import { hashWords } from '../../formats/bgp/hash.js';
import { writeListOrder } from '../../formats/bgp/list-order.js';
import type { Nlri } from '../../formats/bgp/nlri.js';
import { writePrefix } from '../../formats/bgp/prefix-words.js';
import * as at from './batch-layout.js';

/** A thread has just one, because V8 reads a constant array nearly twice as fast as one in an object's field. */
export const batch = new Int32Array(at.BATCH_WORDS);

export function clearBatch(): void {
  batch[at.RUNS_END] = at.RUNS;
  batch[at.UPDATES_END] = at.UPDATES;
  batch[at.SETS_END] = at.SETS;
}

clearBatch();

export const hasRoomForUpdate = (): boolean => batch[at.UPDATES_END] < at.SETS;
export const hasRoomForRun = (): boolean => hasRoomForUpdate() && batch[at.SETS_END] < at.FULL_SETS_END;

/** Writes a run's set, and after it perhaps its list order. Returns their end. */
function writeSet(attributes: Attributes, run: number, set: number, peerAsn: number, keepsOrder: boolean): number {
  const end = canonicalize(attributes, batch, set, peerAsn);
  const orderEnd = keepsOrder ? writeListOrder(attributes, batch, set) : end;
  batch[run + at.SET] = set;
  batch[run + at.HASH] = hashWords(batch, set, end);
  batch[run + at.ORDER_WORDS] = orderEnd - end;
  return orderEnd;
}

export function writeEntry(attributes: Attributes, peerAsn: number, keepsOrder: boolean): void {
  writeSet(attributes, at.ENTRY_RUN, at.ENTRY_SET, peerAsn, keepsOrder);
}

/** Begins a run, and returns it. The caller fills in what the record says, and adds at least one update. */
export function addRun(nlri: Nlri, attributes: Attributes | undefined, peerAsn: number, keepsOrder: boolean): number {
  const run = batch[at.RUNS_END];
  batch[run + at.HAS_PATH_IDS] = Number(nlri.addPath);
  batch[run + at.FAMILY] = nlri.family;
  batch[run + at.SET] = at.NO_SET;
  batch[run + at.ORDER_WORDS] = 0;
  batch[run + at.BYTES] = 0;
  if (attributes !== undefined) batch[at.SETS_END] = writeSet(attributes, run, batch[at.SETS_END], peerAsn, keepsOrder);
  batch[at.RUNS_END] = run + at.RUN_WORDS;
  return run;
}

/** Adds the cursor's current prefix to the last run. */
export function addUpdate(run: number, nlri: Nlri): void {
  const update = batch[at.UPDATES_END];
  writePrefix(nlri, batch, update);
  batch[update + at.PATH_ID] = nlri.pathId;
  batch[at.UPDATES_END] = update + at.UPDATE_WORDS;
  batch[run + at.END] = update + at.UPDATE_WORDS;
}

/** How many updates lie before this place. */
export const countUpTo = (update: number): number => ((update - at.UPDATES) / at.UPDATE_WORDS) | 0;
