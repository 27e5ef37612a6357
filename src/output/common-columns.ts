import { CLASS_MEANINGS, CLASS_NAMES } from '../base/update-classes.js';
import { column, columnsFor, optional } from './columns.js';

export const COLLECTOR = column.text('the collector', { rank: 'key' });

export const PEER_COLUMNS = {
  collector: COLLECTOR,
  peer_ip: column.address("the peer's address", { rank: 'key' }),
  peer_asn: column.asn("the peer's AS", { rank: 'key' }),
};

export const PREFIX = column.prefix('the prefix', { rank: 'key' });
export const ORIGIN_ASN = optional(
  column.asn("the last AS of the path, or the peer's if it is empty", { rank: 'answer' }),
);
export const AS_PATH = column.path('the AS path, from the peer to the origin');
export const FAMILY = column.text('the address family');
export const PATH_ID = optional(column.id('the ADD-PATH identifier', { rank: 'aside' }));
export const UPDATE_COUNT = column.count('announcements and withdrawals, one for each prefix', { rank: 'answer' });

/** The updates of each class. */
export const CLASS_COLUMNS = columnsFor(CLASS_NAMES, (name) =>
  column.count(`updates of this class: ${CLASS_MEANINGS[name]}`, { byTotal: true }),
);
