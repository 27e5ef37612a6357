/** The verifiers that use what is attached to the database. Each route is judged by the data nearest to its time. */
import { UsageError } from '../../base/errors.js';
import { AS_TRANS, parsePrefix } from '../../formats/bgp/address.js';
import type { SideTimeline } from '../side/side-data.js';

interface Route {
  time: number;
  prefix: string;
  asPath: string;
  originAsn: number | null;
}

/** IANA keeps these for documentation, for private use, or for nothing. */
const RESERVED_RANGES = [
  [0, 0],
  [AS_TRANS, AS_TRANS],
  [64_496, 131_071],
  [4_200_000_000, 4_294_967_295],
];
/** The members of a confederation have private numbers by design. */
const CONFEDERATION = /\(.*?\)|\[.*?\]/g;

function hasReservedAs(asPath: string): boolean {
  const ases = asPath.replace(CONFEDERATION, ' ').match(/\d+/g)?.map(Number) ?? [];
  return ases.some((asn) => RESERVED_RANGES.some(([first, last]) => asn >= first && asn <= last));
}

/** The simplest verifier of Wang's dissertation, §6.4.4. */
export function irrVerifier(sideAt: SideTimeline | undefined): (route: Route) => boolean {
  if (!sideAt?.(0).has('irr'))
    throw new UsageError('the irr verifier needs route objects; attach an RPSL dump with `bgptrace attach FILE`');
  return ({ time, prefix, asPath, originAsn }) =>
    sideAt(time).irr?.state(parsePrefix(prefix), originAsn) === 'match' && !hasReservedAs(asPath);
}

/** Undefined if no RPKI set is attached. */
export function attachedRpkiVerifier(sideAt: SideTimeline | undefined): ((route: Route) => boolean) | undefined {
  if (!sideAt?.(0).has('rpki')) return undefined;
  return ({ time, prefix, originAsn }) => sideAt(time).rpki?.originState(parsePrefix(prefix), originAsn) === 'valid';
}
