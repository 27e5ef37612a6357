/** What a collector's checkpoint holds, whichever format it is in. docs/file-formats.md describes the fields. */
import type { Feature } from '../../engine/feature.js';
import type { SavedTrack } from '../../engine/saved-track.js';
import type { Section } from '../../store/checkpoint/sections.js';

export type SavedPeer = {
  address: Uint8Array;
  ip: string;
  asn: number;
  link: number;
  own_ip: string;
  /** Its row in the table `peers`, if it has one. */
  row_id: number | null;
  /** The part that holds its tables, if it has any. */
  part: number | null;
  /** Its records so far, by which peers are shared out among lanes. */
  records: number;
};

export type SavedCollector = {
  clock: number;
  first_time: number | null;
  counting: boolean;
  count_from: number;
  overview: Int32Array;
  /** By index. */
  peers: SavedPeer[];
};

export interface PeerSections {
  track: SavedTrack;
  /** The records of the prefixes that its prefix ids stand for. The peers of one part get the same array. */
  prefixes: Int32Array;
  feature(feature: Feature): Section | undefined;
}

/** Close it when done. */
export interface Checkpoint {
  collector: SavedCollector;
  /** The records of the reducers' prefixes. */
  prefixes(): Int32Array;
  reducer(feature: Feature): Section | undefined;
  /** Only for a peer that has a part. */
  peer(index: number): PeerSections;
  close(): void;
}
