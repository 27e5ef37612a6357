// What was understood of an export.
import { counted } from '../../output/cells.js';
import type { Table } from '../../output/table.js';
import { LINK_COLUMNS, ROUTER_COLUMNS, TOPOLOGY_COLUMNS } from './columns.js';
import type { Topology } from './input/read-network.js';
import { METRIC_UNIT } from './model/metric.js';
import { skippedWords } from './scope.js';

export function topologyTable({ network, origin, skipped = [] }: Topology): Table<typeof TOPOLOGY_COLUMNS> {
  const islands = network.islands();
  const apart = network.size - islands[0].length;
  const notes = [`Read as ${origin}. "--list routers" and "--list links" show the names.`];
  if (skipped.length > 0) notes.push(`Not read: ${skippedWords(skipped)}.`);
  if (apart > 0) notes.push(`The largest island has no path to ${counted(apart, 'router')}.`);
  const rows = [{ routers: network.size, links: network.links.length, islands: islands.length }];
  return { columns: TOPOLOGY_COLUMNS, rows, notes };
}

export function routerTable({ network }: Topology): Table<typeof ROUTER_COLUMNS> {
  const islandOf = new Map(network.islands().flatMap((routers, i) => routers.map((router) => [router, i + 1])));
  const rows = network.names.map((name, router) => ({
    router: name,
    neighbours: network.neighbours(router).size,
    island: islandOf.get(router) as number,
    overloaded: network.overloaded[router] === 1,
  }));
  return { columns: ROUTER_COLUMNS, rows };
}

export function linkTable({ network }: Topology): Table<typeof LINK_COLUMNS> {
  const rows = network.links.map(({ name, arcs }) => {
    const bySender = new Map(arcs.map((arc) => [network.from[arc], network.metrics[arc] / METRIC_UNIT]));
    return { link: name, metrics: [...bySender.values()].join(' ') };
  });
  return { columns: LINK_COLUMNS, rows };
}
