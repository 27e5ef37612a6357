// The label-switched paths to examine, each as the arcs that it follows.
import { BgptraceError } from '../../../base/errors.js';
import { fieldsOf, SEPARATORS, writtenLines } from '../input/fields.js';
import { openSource } from '../input/read-network.js';
import { badInput, endOf, type Place, quoted } from '../input/source.js';
import { routerNamed } from '../model/changes.js';
import type { Network } from '../model/network.js';
import { Region } from '../model/region.js';
import { ShortestPaths } from '../model/shortest-paths.js';

export interface Lsp {
  /** Only those from a file have one. */
  name?: string;
  arcs: number[];
}

/** One for every ordered pair of routers that has a path. */
export function* fullMesh(network: Network): Generator<Lsp> {
  const paths = new ShortestPaths(network);
  const all = Region.all(network.size);
  for (const tail of network.names.keys()) {
    paths.compute(tail, all, network.metrics, network.overloaded);
    for (const head of network.names.keys()) {
      const arcs = paths.pathFrom(head);
      if (arcs.length > 0) yield { arcs };
    }
  }
}

function lspOn(network: Network, text: string, place: Place): Lsp {
  const readings = SEPARATORS.map((separator) => fieldsOf(text, separator, place)).filter(({ length }) => length > 2);
  if (readings.length === 0)
    throw badInput(place, `${quoted(text)} is not an LSP; write a name and at least two routers`);
  const [name, ...hops] = readings.find(([, head]) => network.numbers.has(head)) ?? readings[0];
  const routers = hops.map((hop) => {
    try {
      return routerNamed(network, hop);
    } catch (error) {
      throw error instanceof BgptraceError ? badInput(place, error.message) : error;
    }
  });
  if (new Set(routers).size < routers.length) throw badInput(place, `${quoted(name)} crosses a router twice`);
  const arcs = routers.slice(1).map((to, i) => {
    const [cheapest] = network.arcsBetween(routers[i], to).sort((a, b) => network.metrics[a] - network.metrics[b]);
    if (cheapest === undefined) throw badInput(place, `no link joins ${hops[i]} and ${hops[i + 1]}`);
    return cheapest;
  });
  return { name, arcs };
}

/** A name and then the routers, from head to tail, on each line. */
export function readLsps(network: Network, path: string): Lsp[] {
  const source = openSource(path);
  const lsps = [...writtenLines(source)].map(([text, place]) => lspOn(network, text, place));
  if (lsps.length === 0) throw badInput(endOf(source), 'the file ends without any LSP');
  return lsps;
}
