import { type Prefix, parsePrefix } from '../../../../formats/bgp/address.js';
import { listOf } from '../../../../output/words.js';
import { type OriginState, type RpkiSet, RpkiSetBuilder, type Vrp } from '../../../../sources/rpki/set.js';
import type { ListedPrefix } from '../../network.js';
import type { NamedPrefix } from '../inputs.js';
import { type Sign, titled } from '../sign.js';

const MOST_NAMED = 3;

export const vrpWords = ({ prefix, maxLength, asn }: Vrp): string => `AS${asn} for ${prefix} up to /${maxLength}`;

/** The VRPs of our space. */
export class Roas {
  private readonly set: RpkiSet;

  constructor(readonly vrps: Vrp[]) {
    const builder = new RpkiSetBuilder();
    for (const { prefix, maxLength, asn } of vrps) builder.addVrp(parsePrefix(prefix), maxLength, asn);
    this.set = builder.build();
  }

  state(prefix: Prefix, origin: number | null): OriginState {
    return this.set.originState(prefix, origin);
  }

  covering(prefix: Prefix): Vrp[] {
    return [...this.set.covering(prefix)];
  }
}

export function rpkiInvalid(prefix: NamedPrefix, listed: ListedPrefix, origin: number | null, roas: Roas): Sign {
  const covering = roas.covering(prefix);
  const allowed = covering.slice(0, MOST_NAMED).map(vrpWords);
  if (covering.length > MOST_NAMED) allowed.push(`${covering.length - MOST_NAMED} more`);
  const route = `${titled(prefix.text, listed)} ${origin === null ? 'with an AS_SET as its origin' : `from AS${origin}`}`;
  return {
    kind: 'rpki_invalid',
    severity: 'critical',
    cause: String(origin),
    text: `${route} is RPKI-invalid, so many networks drop it. The ROAs allow only ${listOf(allowed)}.`,
    over: `no invalid route for ${route} is seen any more`,
    origin: origin ?? undefined,
  };
}
