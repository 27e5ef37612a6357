/** Updates that are decoded as far as they can be without any table, and wait to be looked up together. */
import type { Attributes } from '../bgp/attributes.js';
import { canonicalize } from '../bgp/canonical.js';
import { hashWords } from '../bgp/hash.js';
import { writeListOrder } from '../bgp/list-order.js';
import type { Nlri } from '../bgp/nlri.js';
import { writePrefix } from '../bgp/prefix-words.js';
import * as at from './layout.js';
import { batch } from './memory.js';

export function clearBatch(): void {
  batch[at.RUNS_END] = at.RUNS;
  batch[at.UPDATES_END] = at.UPDATES;
  batch[at.SETS_END] = at.SETS;
}

clearBatch();

export const isBatchFull = (): boolean =>
  batch[at.UPDATES_END] >= at.FULL_UPDATES_END || batch[at.SETS_END] >= at.FULL_SETS_END;

/** Writes a run's set, and its list order if that is kept. Returns their end. */
function writeSet(attributes: Attributes, run: number, set: number): number {
  const end = canonicalize(attributes, batch, set);
  const orderEnd = batch[at.KEEPS_ORDER] === 0 ? end : writeListOrder(attributes, batch, set);
  batch[run + at.SET] = set;
  batch[run + at.HASH] = hashWords(batch, set, end);
  batch[run + at.ORDER_WORDS] = orderEnd - end;
  return orderEnd;
}

/** Writes the attributes of a route that does not wait in the batch. */
export function writeEntry(attributes: Attributes): void {
  writeSet(attributes, at.ENTRY_RUN, at.ENTRY_SET);
  batch[at.OTHER_COUNT] = attributes.otherCount;
  for (let i = 0; i < attributes.otherCount; i++) batch[at.OTHER_TYPES + i] = attributes.others[i];
}

/** Begins a run like NEXT_RUN, and returns it. The caller adds at least one update. */
export function addRun(nlri: Nlri, attributes: Attributes | undefined, bytes: number): number {
  const run = batch[at.RUNS_END];
  for (let i = 0; i < at.HAS_PATH_IDS; i++) batch[run + i] = batch[at.NEXT_RUN + i];
  batch[run + at.HAS_PATH_IDS] = Number(nlri.addPath);
  batch[run + at.FAMILY] = nlri.family;
  batch[run + at.SET] = at.NO_SET;
  batch[run + at.ORDER_WORDS] = 0;
  batch[run + at.BYTES] = bytes;
  if (attributes !== undefined) batch[at.SETS_END] = writeSet(attributes, run, batch[at.SETS_END]);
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
