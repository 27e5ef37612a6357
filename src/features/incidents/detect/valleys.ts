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

/** By the relationships. `at` is the place in the path of the AS that gave the transit. */
export function shapeOf(known: KnownMap, { path, time, otc }: RouteChange, at: number): 'valley' | 'sound' | 'unknown' {
  const asn = path.hop(at);
  const source = path.hop(at + 1);
  const survey = known.survey(time);
  const from = survey.relationship(asn, source) ?? 'unknown';
  if (from === 'customer' && otc !== source) return 'sound';
  const to = survey.relationship(asn, path.hop(at - 1)) ?? 'unknown';
  if (to === 'customer' || ROUTE_SERVERS.has(asn)) return 'sound';
  // An origin next to a far larger AS is taken for its customer.
  const isCustomer =
    from === 'unknown' &&
    otc !== source &&
    at + 2 === path.length &&
    isFarLarger(survey.size(asn), survey.size(source));
  if (isCustomer) return 'sound';
  return to === 'unknown' ? 'unknown' : 'valley';
}

/** By the neighbours that the AS and its receiver have been seen with. `began` is when the detector did. */
export function seemsUphill(
  known: KnownMap,
  { path, time, family, isNews }: RouteChange,
  at: number,
  began: number,
): boolean {
  const own = known.degree(path.hop(at));
  const theirs = known.degree(path.hop(at - 1));
  if (own > Math.max(theirs, FEW_NEIGHBOURS)) return false;
  // Without a table, most transits are new to us and to nobody else.
  return (
    known.tablesAt[family] !== 0 ||
    isFarLarger(theirs, own) ||
    (own <= FEW_NEIGHBOURS && isNews && time - began >= WARM_UP)
  );
}
