// Which RSVP-TE tunnels survive a restart while fast reroute is in use (Liu and Kini).
import { sum } from '../../../base/grouping.js';
import { formatCount } from '../../../output/cells.js';
import type { Table } from '../../../output/table.js';
import { LSP_COLUMNS, LSP_TOTAL_COLUMNS } from '../columns.js';
import { checkLimit } from '../limits.js';
import { type ChangeRequest, changesOf, routersNamed } from '../model/changes.js';
import type { Network } from '../model/network.js';
import { Bypasses, type Protection } from './bypasses.js';
import { fullMesh, type Lsp, readLsps } from './lsp-list.js';

export interface LspOptions extends ChangeRequest {
  routers: string[];
  /** By default, there is an LSP for every pair of routers. */
  file?: string;
  protection: Protection;
  downtime: number;
  grace: number;
}

/** What an LSP becomes under a change. */
interface Survivor {
  arcs: number[];
  /** The repair point or the merge point of a bypass restarts, and no link joins the two to carry hellos. */
  lacksHellos: boolean;
}

const MOST_MESHED_ROUTERS = 2000;
const MOST_NAMED = 5;

/** Undefined if the LSP fails. */
function repair(
  network: Network,
  { arcs }: Lsp,
  dead: Set<number>,
  bypasses: Bypasses,
  restarting: Set<number>,
): Survivor | undefined {
  const survivor: Survivor = { arcs: [], lacksHellos: false };
  for (let hop = 0; hop < arcs.length; ) {
    if (!dead.has(arcs[hop])) {
      survivor.arcs.push(arcs[hop++]);
      continue;
    }
    const bypass = bypasses.protecting(arcs[hop], arcs.at(hop + 1));
    if (!bypass || bypass.arcs.some((arc) => dead.has(arc))) return undefined;
    const [repairPoint, mergePoint] = [network.from[arcs[hop]], network.to[arcs[hop + bypass.replaces - 1]]];
    if (restarting.has(repairPoint) || restarting.has(mergePoint))
      survivor.lacksHellos ||= network.arcsBetween(repairPoint, mergePoint).every((arc) => dead.has(arc));
    survivor.arcs.push(...bypass.arcs);
    hop += bypass.replaces;
  }
  return survivor;
}

function noteOn(what: string, names: Set<string>): string[] {
  const more = names.size > MOST_NAMED ? ` and ${formatCount(names.size - MOST_NAMED)} more` : '';
  return names.size > 0 ? [`${what}: ${[...names].slice(0, MOST_NAMED).join(', ')}${more}.`] : [];
}

export function lspTable(network: Network, options: LspOptions): Table<typeof LSP_COLUMNS> {
  const restarting = new Set(routersNamed(network, options.routers));
  const changes = changesOf(network, options, [...restarting]);
  if (options.file === undefined)
    checkLimit(network.size, MOST_MESHED_ROUTERS, 'the number of routers in a full mesh', 'list the LSPs with --lsps');
  const bypasses = new Bypasses(network, options.protection);
  const deadArcs = changes.map(({ arcs }) => new Set(arcs.map(({ arc }) => arc)));
  const breakers = Array.from(network.to, (): number[] => []);
  for (const [change, dead] of deadArcs.entries()) for (const arc of dead) breakers[arc].push(change);
  const outlastsGrace = options.downtime > options.grace;
  const expires = (arcs: number[]): boolean =>
    outlastsGrace && arcs.some((arc) => restarting.has(network.from[arc]) || restarting.has(network.to[arc]));

  // Every change starts from what the restart alone does, and corrects that for the LSPs that it breaks.
  const rows = changes.map(({ name }) => ({
    change: name,
    lsps: 0,
    repaired: 0,
    failed: 0,
    torn_down: 0,
    torn_down_targeted: 0,
  }));
  const [failed, tornDown] = [new Set<string>(), new Set<string>()];
  let [lsps, expired] = [0, 0];
  for (const lsp of options.file === undefined ? fullMesh(network) : readLsps(network, options.file)) {
    const expiresIfWhole = Number(expires(lsp.arcs));
    const breaking = new Set(lsp.arcs.flatMap((arc) => breakers[arc]));
    lsps++;
    expired += expiresIfWhole;
    if (lsp.name && expiresIfWhole && breaking.size < changes.length) tornDown.add(lsp.name);
    for (const change of breaking) {
      const survivor = repair(network, lsp, deadArcs[change], bypasses, restarting);
      const expiresNow = survivor !== undefined && expires(survivor.arcs);
      const isTornDown = expiresNow || survivor?.lacksHellos === true;
      rows[change][survivor ? 'repaired' : 'failed']++;
      rows[change].torn_down += Number(isTornDown) - expiresIfWhole;
      rows[change].torn_down_targeted += Number(expiresNow) - expiresIfWhole;
      if (lsp.name && isTornDown) tornDown.add(lsp.name);
      if (lsp.name && !survivor) failed.add(lsp.name);
    }
  }
  for (const row of rows) {
    row.lsps = lsps;
    row.torn_down += expired;
    row.torn_down_targeted += expired;
  }

  const notes = [...noteOn('Failed', failed), ...noteOn('Torn down', tornDown)];
  if (outlastsGrace)
    notes.push('The downtime is longer than --grace, so every LSP that touches a restarting router is torn down.');
  if (rows.some((row) => row.torn_down > row.torn_down_targeted))
    notes.push(
      'An LSP is torn down if one end of its bypass restarts and has no hello session with the other end. Targeted hellos would prevent that.',
    );
  if (options.file === undefined)
    notes.push('There is one LSP for every ordered pair of routers; --lsps gives your own.');
  return { columns: LSP_COLUMNS, rows, notes };
}

export function lspTotals({ rows, notes }: Table<typeof LSP_COLUMNS>): Table<typeof LSP_TOTAL_COLUMNS> {
  const total = {
    scenarios: rows.length,
    lsps: sum(rows, (row) => row.lsps),
    repaired: sum(rows, (row) => row.repaired),
    failed: sum(rows, (row) => row.failed),
    torn_down: sum(rows, (row) => row.torn_down),
    torn_down_targeted: sum(rows, (row) => row.torn_down_targeted),
  };
  return { columns: LSP_TOTAL_COLUMNS, rows: [total], notes };
}
