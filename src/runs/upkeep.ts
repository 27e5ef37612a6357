import { historyUpkeep } from '../features/history/upkeep.js';
import { incidentUpkeep } from '../features/incidents/upkeep.js';
import { mapUpkeep } from '../features/map/upkeep.js';
import type { UpkeepRules } from '../store/upkeep-rules.js';
import type { Writer } from '../store/writer.js';

const UPKEEP_RULES: UpkeepRules[] = [historyUpkeep, incidentUpkeep, mapUpkeep];

/**
 * Tidies what the features have stored. Call it just before a commit, when all lanes' rows are in. `keep` is in
 * seconds, and is measured back from the last second that was counted, since files may be old.
 */
export async function upkeep(writer: Writer, keep: number | undefined): Promise<void> {
  const last = writer.db.prepare<[], number | null>('SELECT max(end) FROM spans').pluck().get() ?? 0;
  for (const rules of UPKEEP_RULES) {
    await rules.tidy?.(writer);
    if (keep !== undefined) await rules.dropBefore?.(writer, Math.ceil(last - keep), keep);
  }
}

/** The last commit of an analysis. Call it when the engine's memory has been freed. */
export function conclude(writer: Writer): void {
  for (const rules of UPKEEP_RULES) rules.conclude?.(writer);
  writer.commit();
}
