/** Which unusual transits may be leaks. It errs towards yes, since the judges may have side data. */
import { MINUTE } from '../../../base/time.js';
import type { KnownMap } from '../../map/known/known-map.js';
import type { RouteChange } from '../../map/known/route-change.js';
import { ROUTE_SERVERS } from '../../map/relationships/graph.js';
import { isFarLarger } from '../measures.js';

/** An AS with no more neighbours than this is small. */
const FEW_NEIGHBOURS = 10;
/** Without a table, so long a trace has shown the busiest links. */
const WARM_UP = 10 * MINUTE;

interface Circumstances {
  /** When the detector did. */
  began: number;
  /** The link has a surge that is growing, which makes the AS seem larger than it is. */
  isRising: boolean;
}

/** `at` is the place in the path of the AS that gave the transit. */
export function mayBeValley(
  known: KnownMap,
  change: RouteChange,
  at: number,
  { began, isRising }: Circumstances,
): boolean {
  const { path, time, isNews } = change;
  const [receiver, asn, source] = [path.hop(at - 1), path.hop(at), path.hop(at + 1)];
  if (ROUTE_SERVERS.has(asn)) return false;
  const survey = known.survey(time);
  const to = survey.relationship(asn, receiver) ?? 'unknown';
  const from = survey.relationship(asn, source) ?? 'unknown';
  if (to === 'customer' || (from === 'customer' && change.otc !== source)) return false;
  if (to !== 'unknown' && (from !== 'unknown' || change.otc === source)) return true;
  // An AS that is far larger than a neighbour is taken for its provider.
  const size = survey.size(asn);
  if (from === 'unknown' && isFarLarger(size, survey.size(source)) && at + 2 === path.length) return false;
  if (to !== 'unknown' || isRising) return true;
  const [own, theirs] = [known.degree(asn), known.degree(receiver)];
  if (own > Math.max(theirs, FEW_NEIGHBOURS)) return false;
  // Without a table, most transits are new to us and to nobody else.
  return (
    known.tablesAt[change.family] !== 0 ||
    isFarLarger(theirs, own) ||
    (own <= FEW_NEIGHBOURS && isNews && time - began >= WARM_UP)
  );
}
