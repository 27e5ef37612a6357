/** What the maps of a running monitor's collectors say, for the judges. */
import { parsePrefix } from '../../../formats/bgp/address.js';
import type { Claim, Witnesses } from '../findings.js';
import { SETTLED } from '../measures.js';
import { isSettled, ownerSince, type Scene } from './scene.js';
import { linkedSince } from './sighting.js';

function claimsAt({ known, prefixes }: Scene, prefix: string): Claim[] {
  return known.origins.all(prefixes.find(parsePrefix(prefix))).map((fact) => ({
    origin: known.origins.origin(fact) >>> 0,
    settledSince: (time) =>
      isSettled(known, fact, time) && known.owners.isUsual(fact, time) ? ownerSince(known, fact) : undefined,
  }));
}

export const liveWitnesses = (scenes: Scene[]): Witnesses => ({
  claims: (prefixes) => new Map(prefixes.map((prefix) => [prefix, scenes.flatMap((scene) => claimsAt(scene, prefix))])),
  links: () => (a, b, time) =>
    scenes.some(({ known }) => {
      const usual = known.linksBetween(a | 0, b | 0).filter((link) => known.links.isUsual(link, time));
      return linkedSince(known, usual, time - SETTLED) !== undefined;
    }),
  transits: () => (receiver, asn, sender, time) =>
    scenes.some(({ known: { transits } }) => {
      const fact = transits.find(receiver | 0, asn | 0, sender | 0);
      return transits.isUsual(fact, time) && (transits.isInTable(fact) || transits.firstSeen(fact) <= time - SETTLED);
    }),
});
