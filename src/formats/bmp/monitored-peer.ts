import { bytesOf, viewOf } from '../bgp/bytes.js';
import type { Encoding } from '../bgp/update.js';
import { instanceOf, PEER_BODY, peerAddressOf, peerAsnOf } from './message.js';

/** What one BMP connection has said of one of the router's peers. */
export class MonitoredPeer {
  /** A copy of its first message's headers. */
  readonly header: DataView;
  readonly address: DataView;
  readonly collector: string;
  asn: number;
  /** `unmonitored`: the router has not reported it yet, or has stopped reporting it. */
  status: 'unmonitored' | 'up' | 'down' = 'unmonitored';
  /** A Peer Up or Peer Down has come for it. */
  wasReported = false;
  /** The router's own AS on an external session. */
  ownAsn: number | undefined = undefined;
  /** A bit for each family for which ADD-PATH was negotiated. */
  addPathFamilies = 0;
  readonly encoding: Encoding = { asWidth: 4, addPath: false, hiddenPathIds: 0 };
  /** A bit for each family whose table the router is still copying to us. */
  snapshotFamilies = 0;
  /** The session has just come up, and has announced nothing yet. */
  isEmpty = false;
  /** Its own UPDATEs reach us, through route mirroring. */
  isMirrored = false;

  /** The collector's name is the router's, then the peer's instance, then `suffix`. */
  constructor(view: DataView, at: number, router: string, suffix: string) {
    this.header = viewOf(Uint8Array.from(bytesOf(view, at, at + PEER_BODY)));
    this.address = viewOf(peerAddressOf(view, at));
    this.asn = peerAsnOf(view, at);
    this.collector = [router, instanceOf(view, at), suffix].filter((part) => part !== '').join('/');
  }
}
