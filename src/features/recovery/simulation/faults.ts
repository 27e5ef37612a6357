import { ORIGIN } from '../../../formats/bgp/attribute-types.js';
import { attributeSpans } from '../protocols/path-attributes.js';
import { PrefixList } from '../protocols/prefix-list.js';
import { randomFraction } from '../protocols/random.js';
import { oncePerArray, type RouteSet, RouteSetBuilder } from '../route-set.js';
import { ERROR_KINDS, type ErrorKind } from '../schemes.js';

const PURE_KINDS = ERROR_KINDS.filter((kind) => kind !== 'mixed');
/** IGP, EGP and INCOMPLETE. */
const ORIGINS = 3;

/** A copy of the table in which each route, with this probability, has suffered an error (Wang 2004, §7.5). */
export function injectErrors(table: RouteSet, errors: ErrorKind, probability: number, seed: number): RouteSet {
  const { prefixes, attributes } = table;
  const damaged = new RouteSetBuilder(table.size);
  const modified = oncePerArray(withOtherOrigin);
  const halves = new PrefixList();
  for (let route = 0; route < table.size; route++) {
    const struck = randomFraction(seed, route, 0) < probability;
    const kind =
      errors === 'mixed' ? PURE_KINDS[Math.floor(PURE_KINDS.length * randomFraction(seed, route, 1))] : errors;
    if (struck && kind === 'removal') continue;
    damaged.add(prefixes, route, struck && kind === 'modification' ? modified(attributes[route]) : attributes[route]);
    if (!struck || kind !== 'insertion' || prefixes.length(route) === (prefixes.isIpv6(route) ? 128 : 32)) continue;
    // A half that the table has already would make this a modification, or no error at all.
    for (const half of [0, 1]) {
      halves.copyHalf(prefixes, route, half);
      if (prefixes.indexOf(halves, halves.size - 1) >= 0) continue;
      damaged.add(halves, halves.size - 1, attributes[route]);
      break;
    }
  }
  return halves.size > 0 ? damaged.sorted() : damaged.build();
}

function withOtherOrigin(attributes: Uint8Array): Uint8Array {
  const origin = attributeSpans(attributes).find(({ type, value, end }) => type === ORIGIN && end > value);
  if (!origin) return Buffer.concat([attributes, Uint8Array.of(0x40, ORIGIN, 1, 0)]);
  const changed = Buffer.from(attributes);
  changed[origin.value] = (changed[origin.value] + 1) % ORIGINS;
  return changed;
}
