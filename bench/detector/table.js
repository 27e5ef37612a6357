// Every peer's routes when the planted hours begin, from the dumps and updates before them.
import { ESTABLISHED, MINUTE, readArchive } from './archive.js';

/** RIB entries of one peer that are further apart belong to two dumps. */
const DUMP_PAUSE = 10 * MINUTE;

/** A slice of a string keeps all of that string in memory. */
const detached = (text) => Buffer.from(text, 'latin1').toString('latin1');
export const ipVersionOf = (prefix) => (prefix.includes(':') ? 6 : 4);
const originOf = (path) => path.slice(path.lastIndexOf(' ') + 1);

export function entryOf(map, key, make) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

class Table {
  /** By `ip|asn`. */
  peers = new Map();
  /** For each prefix, the AS path of each peer, by the peer's index. */
  routes = new Map();
  #paths = new Map();

  peer({ ip, asn }) {
    const key = `${ip}|${asn}`;
    return entryOf(this.peers, key, () => ({ index: this.peers.size, ip: detached(ip), asn: Number(asn) }));
  }

  apply(record) {
    const { time, what, prefix, path } = record;
    const peer = this.peer(record);
    if (what === 'STATE') {
      if (prefix === ESTABLISHED && path !== ESTABLISHED) this.#clear(peer);
      return;
    }
    if (what === 'B') {
      if (peer.hasRoutes && !(time - peer.dumpedAt < DUMP_PAUSE)) this.#clear(peer);
      peer.dumpedAt = time;
    }
    if (!this.routes.has(prefix)) this.routes.set(detached(prefix), []);
    this.routes.get(prefix)[peer.index] = what === 'W' ? undefined : this.#shared(path);
    peer.hasRoutes = true;
  }

  #shared(path) {
    const known = this.#paths.get(path);
    if (known !== undefined) return known;
    const own = detached(path);
    this.#paths.set(own, own);
    return own;
  }

  #clear(peer) {
    if (peer.hasRoutes) for (const paths of this.routes.values()) if (paths[peer.index]) paths[peer.index] = undefined;
    peer.hasRoutes = false;
  }
}

/**
 * The table at `hours.start`, and what would blur an event's truth in the hours: `unsettled` has the prefixes that are new, change
 * their origin or vanish, and `restless` the peers whose session changes state.
 */
export async function readTable(inputs, hours) {
  const table = new Table();
  const [later, unsettled, restless] = [new Map(), new Set(), new Set()];
  await readArchive(inputs, { end: hours.end }, (record) => {
    if (record.time < hours.start) return table.apply(record);
    const { what, prefix, path } = record;
    if (what === 'STATE') restless.add(table.peer(record));
    if (what === 'STATE' || what === 'B' || unsettled.has(prefix)) return;
    if (!later.has(prefix))
      later.set(
        detached(prefix),
        Array.from(table.routes.get(prefix) ?? [], (old) => old && originOf(old)),
      );
    const origins = later.get(prefix);
    const owner = origins.find(Boolean);
    origins[table.peer(record).index] = what === 'A' ? owner : undefined;
    if (what === 'A' ? originOf(path) !== owner : !origins.some(Boolean)) unsettled.add(detached(prefix));
  });
  return { peers: [...table.peers.values()], routes: table.routes, unsettled, restless };
}
