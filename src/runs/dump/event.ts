import type { Attributes } from '../../formats/bgp/attributes.js';
import { RecordHead } from '../../formats/sink.js';

/** What the prefixes of one run share. There is one, which is overwritten. */
export class DumpEvent {
  kind: 'announce' | 'withdraw' | 'rib' | 'state' = 'state';
  head = new RecordHead();
  collector = '';
  peerIp = '';
  /** Undefined for a withdrawal or a state change. */
  attributes: Attributes | undefined = undefined;
  oldState = 0;
  newState = 0;
}

export const ORIGIN_NAMES = ['IGP', 'EGP', 'INCOMPLETE'];

/** RFC 1997's, as bgpdump names them. */
export const COMMUNITY_NAMES = new Map([
  ['65535:65281', 'no-export'],
  ['65535:65282', 'no-advertise'],
  ['65535:65283', 'local-AS'],
]);
