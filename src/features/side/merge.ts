import type { MergeRules } from '../../store/merge-rules.js';

/** The whole has the attachments of all its shards. */
export const sideMerging: MergeRules = { tables: { attachments: { isKeptOnce: true } } };
