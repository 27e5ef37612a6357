import { viewOf } from '../bgp/bytes.js';
import type { Encoding } from '../bgp/update.js';
import type { Mirror } from './frr-mirror.js';
import { peerAddressOf, peerAsnOf, peerIdOf } from './message.js';

/** What one BMP connection has said of one of the router's peers. */
export class MonitoredPeer {
  readonly address: DataView;
  asn: number;
  /** Its BGP identifier, or 0 while that is not known. */
  id: number;
  /** The router's BGP identifier on this session, if it has to tell routers apart. */
  routerId = '';
  /** A Peer Up or Peer Down has come for it. */
  wasReported = false;
  /** When its Peer Up came, unless a Peer Down has followed. */
  upAt: number | undefined = undefined;
  /** Route monitoring of our view, or a mirror that we read, has come for it. */
  hasRoutes = false;

  // The rest is known only in the lane that decodes the peer's messages.
  /** `unmonitored`: the router has not reported it yet, or has stopped reporting it. */
  status: 'unmonitored' | 'up' | 'down' = 'unmonitored';
  /** The router's own AS on an external session. */
  ownAsn: number | undefined = undefined;
  /** Bytes in an AS number, as the two OPENs have agreed. */
  agreedAsWidth = 4;
  /** A bit for each family for which ADD-PATH was negotiated. */
  addPathFamilies = 0;
  readonly encoding: Encoding = { asWidth: 4, addPath: false, hiddenPathIds: 0 };
  /** A bit for each family whose table the router is still copying to us. */
  snapshotFamilies = 0;
  /** The session has just come up, and has announced nothing yet. */
  isEmpty = false;
  /** There is one once its own UPDATEs have reached us, or should have. */
  mirror: Mirror | undefined = undefined;
  /** By their prefixes, whole messages with withdrawals that may only be the work of FRR's policy. */
  readonly doubted = new Map<string, DataView>();

  /** `place` counts, from 1, the connection's peers that have this address and AS. */
  constructor(
    view: DataView,
    at: number,
    readonly collector: string,
    readonly place: number,
  ) {
    this.address = viewOf(peerAddressOf(view, at));
    this.asn = peerAsnOf(view, at);
    this.id = peerIdOf(view, at);
  }
}
