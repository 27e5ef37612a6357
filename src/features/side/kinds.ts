/** The kinds of side data, and what is known of each attached file. */
import { DAY } from '../../base/time.js';

export const SIDE_KINDS = ['relationships', 'organisations', 'names', 'rpki', 'irr'] as const;
export type SideKind = (typeof SIDE_KINDS)[number];

/** How far from its date a file still describes the Internet well. ROAs change much faster than the rest. */
export const LASTS: Record<SideKind, number> = {
  relationships: 365 * DAY,
  organisations: 365 * DAY,
  names: 365 * DAY,
  rpki: 30 * DAY,
  irr: 365 * DAY,
};

export const DATE_SOURCES = ['given', 'content', 'name', 'guess'] as const;

export interface Dated {
  /** Epoch seconds. */
  date: number;
  dateFrom: (typeof DATE_SOURCES)[number];
}

export interface Attachment extends Dated {
  id: string;
  kind: SideKind;
  records: number;
  /** These two only for the IRR. */
  registry: string | null;
  objects: string | null;
  file: string;
  digest: string;
}
