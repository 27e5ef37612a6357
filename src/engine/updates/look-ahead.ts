/**
 * Finds the prefixes and routes of the batch's updates, and brings what they will need into the processor's cache.
 * One update's lookups wait for each other, and each waits for main memory. In a short loop that does one lookup for
 * many updates, those waits overlap; so the loops here must stay short.
 */

import { KEY } from '../../formats/bgp/prefix-words.js';
import type { PrefixTable } from '../tables/prefix-table.js';
import { attributesOf } from '../tables/route-table.js';
import type { Track } from '../track.js';
import { batch, countUpTo } from './batch.js';
import {
  END,
  HASH,
  MOST_UPDATES,
  NO_SET,
  PATH_ID,
  PEER,
  RUN_WORDS,
  RUNS,
  RUNS_END,
  SET,
  UPDATE_WORDS,
  UPDATES,
  UPDATES_END,
} from './batch-layout.js';

/** By the update's place in the batch, counted in updates. */
export const foundPrefixes = new Int32Array(MOST_UPDATES);
export const foundRoutes = new Int32Array(MOST_UPDATES);
/** Attribute sets to fetch: the one that each update's route holds, and the one that each run probably announces. */
const heldSets = new Int32Array(MOST_UPDATES);
const announcedSets = new Int32Array(MOST_UPDATES);

function findPrefixes(table: PrefixTable): void {
  const count = countUpTo(batch[UPDATES_END]);
  for (let i = 0; i < count; i++) foundPrefixes[i] = table.touch(batch[UPDATES + i * UPDATE_WORDS + KEY]);
  for (let i = 0; i < count; i++) foundPrefixes[i] = table.intern(batch, UPDATES + i * UPDATE_WORDS);
}

function findRoutes(tracks: Track[]): void {
  for (let run = RUNS, runsEnd = batch[RUNS_END], r = 0, i = 0; run < runsEnd; run += RUN_WORDS, r++) {
    const { table, pool } = tracks[batch[run + PEER]];
    announcedSets[r] = pool.likelyId(batch[run + HASH]);
    for (const end = countUpTo(batch[run + END]); i < end; i++) foundRoutes[i] = table.find(foundPrefixes[i]);
  }
}

function fetchRoutes(tracks: Track[]): void {
  for (let run = RUNS, runsEnd = batch[RUNS_END], i = 0; run < runsEnd; run += RUN_WORDS) {
    const { table } = tracks[batch[run + PEER]];
    for (const end = countUpTo(batch[run + END]); i < end; i++) {
      const pathId = batch[UPDATES + i * UPDATE_WORDS + PATH_ID];
      if (foundRoutes[i] === 0 || pathId !== 0) foundRoutes[i] = table.route(foundPrefixes[i], pathId);
      heldSets[i] = attributesOf(table.held(foundRoutes[i]));
    }
  }
}

function fetchSets(tracks: Track[]): void {
  let touched = 0;
  for (let run = RUNS, runsEnd = batch[RUNS_END], r = 0, i = 0; run < runsEnd; run += RUN_WORDS, r++) {
    const { pool } = tracks[batch[run + PEER]];
    if (batch[run + SET] !== NO_SET) touched ^= pool.touch(announcedSets[r]);
    for (const end = countUpTo(batch[run + END]); i < end; i++) touched ^= pool.touch(heldSets[i]);
  }
  // It is stored so that the compiler keeps the reads.
  heldSets[0] = touched;
}

/** `tracks` has every peer of the batch, by index. */
export function lookAhead(tracks: Track[], prefixes: PrefixTable): void {
  findPrefixes(prefixes);
  findRoutes(tracks);
  fetchRoutes(tracks);
  fetchSets(tracks);
}
