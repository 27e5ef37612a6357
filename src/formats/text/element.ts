import type { RouteAttributes, WirePrefix } from '../bgp/encode.js';

export interface TextAttributes extends Omit<RouteAttributes, 'others'> {
  /** The second next hop of an IPv6 route. */
  linkLocal?: Uint8Array;
  onlyToCustomer?: number;
  communities: number[];
  /** Two words for each. */
  extendedCommunities: number[];
  /** Three words for each. */
  largeCommunities: number[];
  /** What the text shows in a spelling of its tool's own. It is not decoded, but still tells routes apart. */
  verbatim: string[];
}

/** Session states, by their numbers in MRT (RFC 6396 §4.4.1). */
export const IDLE = 1;
export const CONNECT = 2;
export const OPEN_CONFIRM = 5;

/** When something was recorded, and about which peer. */
export interface Source {
  time: number;
  micros: number;
  collector?: string;
  peerAddress: Uint8Array;
  peerAsn: number;
}

interface Common {
  source: Source;
  /** The collector sent the message. */
  sent?: boolean;
  /** The tool sorts by time, so updates and other collectors' dumps come between the entries of a RIB dump. */
  interleaved?: boolean;
}

/** What one line or JSON value says, whichever tool wrote it. The routes of one element are of one family. */
export type Element = Common &
  (
    | { kind: 'announcement' | 'rib'; routes: WirePrefix[]; attributes: TextAttributes }
    | { kind: 'withdrawal'; routes: WirePrefix[] }
    /** `isImplied` says that the text gives only the new state. */
    | { kind: 'state'; from: number; to: number; isImplied?: boolean }
    | { kind: 'message'; bytes: Uint8Array }
  );

export interface Parsed {
  elements: Element[];
  /** What this format cannot tell, to be said once. */
  caveat?: string;
  /** The kind of what was understood and is not analysed. */
  skipped?: string;
}
