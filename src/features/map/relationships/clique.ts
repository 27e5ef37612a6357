/** The largest ASes that all link to each other. They buy transit from nobody. */
import { sum } from '../../../base/grouping.js';
import { type AutonomousSystem, type Graph, TRANSIT_WORDS } from './graph.js';

/** The best clique among so many of the largest is the core, and so many of the largest may join it. */
const CORE_CANDIDATES = 10;
const CANDIDATES = 50;
/** No trace shows every link, so this share of the members will do. */
const LINKED_SHARE = 0.7;
/** Two ASes with a link may as well be provider and customer. */
const SMALLEST_CLIQUE = 3;
/** One transit between members may be a lasting leak, or a backup. */
const TRANSITS_OF_CUSTOMER = 2;

function coreOf(graph: Graph): AutonomousSystem[] {
  let cliques: AutonomousSystem[][] = [[]];
  for (const as of graph.ranked.slice(0, CORE_CANDIDATES).filter(({ size }) => size > 0)) {
    const open = cliques.filter((clique) => clique.every(({ asn }) => graph.neighbour(asn, as.asn)));
    cliques = [...cliques, ...open.map((clique) => [...clique, as])];
  }
  const weight = (clique: AutonomousSystem[]): number =>
    clique.length < SMALLEST_CLIQUE ? 0 : sum(clique, ({ size }) => size);
  return cliques.reduce((best, clique) => (weight(clique) > weight(best) ? clique : best));
}

/** A member passes only its customers' routes to another. */
function isCustomer({ ends }: Graph, as: AutonomousSystem, clique: Set<AutonomousSystem>): boolean {
  const seen = new Set<string>();
  for (const { transits, asn } of clique)
    for (let at = 0; at < transits.length; at += TRANSIT_WORDS)
      if (ends[transits[at + 1]].as === as && clique.has(ends[transits[at]].as)) seen.add(`${asn} ${transits[at]}`);
  return seen.size >= TRANSITS_OF_CUSTOMER;
}

export function cliqueOf(graph: Graph): Set<AutonomousSystem> {
  const clique = new Set(coreOf(graph));
  for (const as of clique.size > 0 ? graph.ranked.slice(0, CANDIDATES) : []) {
    const links = [...clique].filter(({ asn }) => graph.neighbour(asn, as.asn)).length;
    if (as.size > 0 && links >= LINKED_SHARE * clique.size && !isCustomer(graph, as, clique)) clique.add(as);
  }
  return clique;
}
