// The schemes that never compare the tables: what they send follows from the table and its changes.
import { HEADER_SIZE } from '../../../formats/bgp/update.js';
import { EMPTY_UPDATE_BYTES } from '../protocols/messages.js';
import type { Protocol, RecoveryScheme } from '../schemes.js';
import type { TwoCounts } from './table-bytes.js';

export type PlainScheme = Exclude<RecoveryScheme, Protocol>;

/** An UPDATE with an empty MP_UNREACH_NLRI (RFC 4724 §2). */
const IPV6_END_OF_RIB_BYTES = EMPTY_UPDATE_BYTES + 6;
/** The request, BoRR and EoRR are this long each (RFC 7313 §3.2). */
const ROUTE_REFRESH_BYTES = HEADER_SIZE + 4;
/** AFI, SAFI, subtype and an eight-byte version (draft-ietf-idr-enhanced-gr-06 §3). */
const UPDATE_VERSION_BYTES = HEADER_SIZE + 12;

export interface Families {
  ipv4: boolean;
  ipv6: boolean;
}

export interface Overhead extends TwoCounts {
  roundTrips: number;
}

/** `resent` is what a whole table spends on routes that the receiver already has right. */
export function plainOverhead(scheme: PlainScheme, resent: TwoCounts, { ipv4, ipv6 }: Families): Overhead {
  const families = Number(ipv4) + Number(ipv6);
  const wholeTable = (markers: number, roundTrips: number): Overhead => ({
    packed: resent.packed + markers,
    unpacked: resent.unpacked + markers,
    roundTrips,
  });
  switch (scheme) {
    case 'full':
      return wholeTable(0, 0.5);
    case 'gr':
    case 'llgr':
      return wholeTable((ipv4 ? EMPTY_UPDATE_BYTES : 0) + (ipv6 ? IPV6_END_OF_RIB_BYTES : 0), 0.5);
    case 'refresh':
      return wholeTable(3 * ROUTE_REFRESH_BYTES * families, 1);
    case 'versioned':
      // The new version and its acknowledgement, which no route waits for.
      return eitherCount(2 * UPDATE_VERSION_BYTES * families, 0.5);
  }
}

/** Overhead that holds no UPDATE, and so is the same however those are counted. */
export function eitherCount(bytes: number, roundTrips: number): Overhead {
  return { packed: bytes, unpacked: bytes, roundTrips };
}

/** The share of the full table's overhead that a scheme avoids: negative where it costs more. */
export function saving(overhead: number, full: number): number | null {
  return full > 0 ? 1 - overhead / full : null;
}
