export const CLASS_NAMES = [
  'table_exchange',
  'new',
  'flap',
  'nada',
  'duplicate',
  'spath',
  'dpath',
  'unknown',
  'withdrawal',
  'duplicate_withdrawal',
] as const;

export type UpdateClass = (typeof CLASS_NAMES)[number];

export const TABLE_EXCHANGE = 0;
export const NEW = 1;
export const FLAP = 2;
export const NADA = 3;
export const DUPLICATE = 4;
export const SPATH = 5;
export const DPATH = 6;
export const UNKNOWN = 7;
export const WITHDRAWAL = 8;
export const DUPLICATE_WITHDRAWAL = 9;

export const isAnnouncement = (updateClass: number): boolean => updateClass < WITHDRAWAL;
/** The announcement took the place of a live route. */
export const replacesRoute = (updateClass: number): boolean => updateClass >= DUPLICATE && updateClass <= DPATH;

export const CLASS_MEANINGS: Record<UpdateClass, string> = {
  table_exchange: 'table sent again after a reset',
  new: 'a prefix that the peer lacked',
  flap: 'withdrawn, then back unchanged',
  nada: 'withdrawn, then back changed',
  duplicate: 'repeats the current route',
  spath: 'same path, other attributes',
  dpath: 'moved to another AS path',
  unknown: 'no earlier route to compare',
  withdrawal: 'route taken away',
  duplicate_withdrawal: 'withdraws what was not there',
};
