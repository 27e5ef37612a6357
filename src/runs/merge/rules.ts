import { churnMerging } from '../../features/churn/merge.js';
import { mapMerging } from '../../features/map/merge.js';
import { networkMerging } from '../../features/network/live/stored.js';
import { pathFilterMerging } from '../../features/path-filter/merge.js';
import { sideMerging } from '../../features/side/merge.js';
import type { MergeRules, TableRule } from '../../store/merge-rules.js';

/** The features that need more than a copy of their rows. */
export const MERGE_RULES: MergeRules[] = [churnMerging, mapMerging, networkMerging, pathFilterMerging, sideMerging];

export const TABLE_RULES: Record<string, TableRule | undefined> = Object.fromEntries(
  MERGE_RULES.flatMap(({ tables = {} }) => Object.entries(tables)),
);
