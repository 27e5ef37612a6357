import { gridOf } from '../../../output/page/grid.js';
import type { Block } from '../../../output/page/model.js';
import { type RecoveryScheme, SCHEMES } from '../schemes.js';

export const SCHEME_WORDS: Record<RecoveryScheme, string> = {
  full: 'whole table',
  gr: 'graceful restart',
  llgr: 'long-lived graceful restart',
  refresh: 'enhanced route refresh',
  versioned: 'only the changes',
  frtr: 'Bloom filter digests',
  'digest-tree': 'tree of hashes',
  riblt: 'rateless set reconciliation',
};

const SENDS: Record<RecoveryScheme, string> = {
  full: 'Every route, as plain BGP does.',
  gr: 'Every route, while the old ones stay in use for a short time (RFC 4724).',
  llgr: 'The same, but the old ones stay for longer (RFC 9494).',
  refresh: 'Every route, on request and without a reset (RFC 7313).',
  versioned: 'What changed since the last acknowledged version of the table. It cannot find corrupted routes.',
  frtr: 'A Bloom filter for each group of routes, then the routes that it shows to differ. It can miss a few.',
  'digest-tree': 'Hashes of ever smaller parts of the table, then the routes that differ.',
  riblt: 'Coded sums of routes until the difference can be decoded, then the routes that differ.',
};

export const SCHEME_GUIDE: Block = {
  type: 'table',
  title: 'What each scheme sends',
  grid: gridOf(
    [...SCHEMES],
    [
      ['Scheme', (scheme) => scheme, 'name'],
      ['Sends', (scheme) => SENDS[scheme], 'prose'],
    ],
  ),
};
