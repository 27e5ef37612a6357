/** What to tell the user about how a router is set up. */
import { formatAddress } from '../bgp/address.js';
import { bytesOf } from '../bgp/bytes.js';
import type { MonitoredPeer } from './monitored-peer.js';
import type { BmpView } from './views.js';

const IMPORT_TABLE = 'BIRD needs `import table on` in each BGP channel';
const PEERS_NAMED = 3;

export const sharedName = (collector: string): string =>
  `several routers seem to have the name ${collector}, and are counted as one collector; to part them, give each its own system name`;

export interface Silence {
  name: string;
  view: BmpView;
  /** The views of the routes that were left out. */
  otherViews: Set<BmpView>;
  /** Whether any peer has sent something in our view. */
  hasRoutes: boolean;
  /** Those that have been up for a while, and have not. */
  silentPeers: MonitoredPeer[];
  mayBeBird: boolean;
}

export function adviceOn({ name, view, otherViews, hasRoutes, silentPeers, mayBeBird }: Silence): string | undefined {
  const lack = `${name} has no routes of the ${view} view`;
  const mayNeedImportTable = view === 'pre-policy' && silentPeers.length > 0;
  if (!hasRoutes && otherViews.size > 0) {
    const other = `${lack}; give --bmp-view ${[...otherViews].sort().join(' or ')}`;
    return mayNeedImportTable && mayBeBird ? `${other}; for the ${view} view, ${IMPORT_TABLE}` : other;
  }
  if (silentPeers.length === 0) return undefined;
  if (!hasRoutes) return `${lack}; set the router to monitor that view${mayNeedImportTable ? `; ${IMPORT_TABLE}` : ''}`;
  // BIRD sends an End-of-RIB even for an empty table. Other routers may rightly send nothing.
  if (!mayNeedImportTable || !mayBeBird) return undefined;
  const named = silentPeers
    .slice(0, PEERS_NAMED)
    .map(({ address }) => formatAddress(bytesOf(address, 0, address.byteLength)));
  const more = silentPeers.length > PEERS_NAMED ? ` and ${silentPeers.length - PEERS_NAMED} more` : '';
  return `${lack} from ${named.join(', ')}${more}; ${IMPORT_TABLE}`;
}
