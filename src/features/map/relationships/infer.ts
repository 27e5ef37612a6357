/**
 * Relationships from the paths alone. An AS passes the routes of its customers to everyone, and all other routes only to
 * its customers. docs/map.md gives the rules, and how well they do.
 */
import { cliqueOf } from './clique.js';
import { type AutonomousSystem, type Graph, type Neighbour, ROUTE_SERVERS, TRANSIT_WORDS } from './graph.js';
import { type Confidence, REVERSE, type Relationship } from './words.js';

/** Peers are of a size. Past this ratio, a link that shows nothing may as well be a customer's backup. */
const PEER_RATIO = 30;
/** One or two routes from above may be a leak that lasts. */
const TRANSITS_FROM_ABOVE = 3;

type Clique = Set<AutonomousSystem>;

function decide(neighbour: Neighbour, relationship: Relationship, confidence: Confidence): void {
  neighbour.relationship = relationship;
  neighbour.back.relationship = REVERSE[relationship];
  neighbour.confidence = confidence;
  neighbour.back.confidence = confidence;
}

const isAbove = ({ relationship }: Neighbour): boolean => relationship === 'provider' || relationship === 'peer';
const has = ({ neighbours }: AutonomousSystem, wanted: Relationship): boolean =>
  neighbours.some(({ relationship }) => relationship === wanted);

/** A smaller neighbour whose routes go on to a provider, a peer or a larger AS is a customer. Call it from the top down. */
function findCustomers({ ends }: Graph, as: AutonomousSystem, clique: Clique): void {
  const { transits } = as;
  const found = new Map<Neighbour, Confidence>();
  for (let at = 0; at < transits.length; at += TRANSIT_WORDS) {
    const [to, from] = [ends[transits[at]], ends[transits[at + 1]]];
    if (from.relationship !== 'unknown' || from.as.rank < as.rank || clique.has(from.as)) continue;
    if (isAbove(to) || clique.has(to.as)) found.set(from, 'high');
    else if (to.as.rank < as.rank && !found.has(from)) found.set(from, 'medium');
  }
  for (const [neighbour, confidence] of found) decide(neighbour, 'customer', confidence);
}

/** For each neighbour, the providers and peers whose routes the AS passes to it. */
function routesFromAbove({ ends }: Graph, { transits }: AutonomousSystem): Map<Neighbour, Set<Neighbour>> {
  const senders = new Map<Neighbour, Set<Neighbour>>();
  for (let at = 0; at < transits.length; at += TRANSIT_WORDS) {
    const [to, from] = [ends[transits[at]], ends[transits[at + 1]]];
    if (to.relationship === 'unknown' && isAbove(from)) senders.set(to, (senders.get(to) ?? new Set()).add(from));
  }
  return senders;
}

/** Whether a smaller AS passes the routes of a larger one up to its providers, which only a provider of that one would. */
function carriesUp({ ends }: Graph, smaller: Neighbour): boolean {
  const { transits } = smaller.as;
  for (let at = 0; at < transits.length; at += TRANSIT_WORDS)
    if (ends[transits[at + 1]] === smaller.back && ends[transits[at]].relationship === 'provider') return true;
  return false;
}

type Verdict = [Neighbour, Relationship, Confidence];

/** The links to smaller ASes whose routes were never seen going up. Those that fit no rule stay unknown. */
function judgeRest(graph: Graph, as: AutonomousSystem, clique: Clique): Verdict[] {
  const fromAbove = routesFromAbove(graph, as);
  // Only where we see what an AS sends up does it mean something that a neighbour's routes are not among it.
  const isSeenGoingUp = has(as, 'customer');
  const judge = (smaller: Neighbour): [Relationship, Confidence] | undefined => {
    const hasProvider = has(smaller.as, 'provider');
    if (carriesUp(graph, smaller)) return undefined;
    if ((fromAbove.get(smaller)?.size ?? 0) >= TRANSITS_FROM_ABOVE) return ['customer', 'low'];
    if (smaller.as.size === 0) {
      if (smaller.back.sends || as.size === 0) return undefined;
      return ['customer', clique.has(as) || !hasProvider ? 'medium' : 'low'];
    }
    const isAlike = smaller.back.sends || as.size <= PEER_RATIO * smaller.as.size;
    return hasProvider && isSeenGoingUp && isAlike ? ['peer', 'low'] : undefined;
  };
  return as.neighbours.flatMap((neighbour) => {
    const verdict = neighbour.relationship === 'unknown' && neighbour.as.rank > as.rank ? judge(neighbour) : undefined;
    return verdict ? [[neighbour, ...verdict] as Verdict] : [];
  });
}

/** Sets the relationship of every link that it can decide. The order of the graph's rows does not matter. */
export function infer(graph: Graph): Graph {
  const clique = cliqueOf(graph);
  for (const end of graph.ends) {
    if (clique.has(end.as) && clique.has(end.back.as)) decide(end, 'peer', 'high');
    else if (ROUTE_SERVERS.has(end.as.asn)) decide(end, 'peer', 'medium');
  }
  for (const as of graph.ranked) findCustomers(graph, as, clique);
  // These are guesses, so none rests on another.
  for (const verdict of graph.ranked.flatMap((as) => judgeRest(graph, as, clique))) decide(...verdict);
  return graph;
}
