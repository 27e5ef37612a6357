// From the listings of OSPF, in any of its three forms, to one area.
import { chooseListings } from './instances.js';
import type { Database } from './link-state.js';
import { isJson, readOspfJson } from './ospf-json.js';
import { isJunosOspf, readJunosOspf } from './ospf-junos.js';
import type { OspfSection } from './ospf-lsa.js';
import { isOspfText, readOspfText } from './ospf-text.js';
import { badInput, endOf, type ReadOptions, type Source } from './source.js';

const COMMAND = '"show ip ospf database router" (NX-OS: add "detail"; Junos: "show ospf database extensive")';

export const isOspf = (source: Source): boolean => isOspfText(source) || isJunosOspf(source) || isJson(source);

function sectionsOf(source: Source, options: ReadOptions): OspfSection[] {
  if (isOspfText(source)) return readOspfText(source, options);
  return isJunosOspf(source) ? readJunosOspf(source, options) : readOspfJson(source, options);
}

export function readOspf(sources: Source[], options: ReadOptions): Database {
  const all = sources.flatMap((source) => sectionsOf(source, options));
  const routerLsas = ({ adverts }: OspfSection): OspfSection['adverts'] =>
    adverts.filter(({ kind }) => kind === 'router');
  if (!all.flatMap(routerLsas).some(({ adjacencies }) => adjacencies.length > 0))
    throw badInput(endOf(sources[0]), `the export ends without the links of any router; save the output of ${COMMAND}`);
  const listed = all.map((section) => ({ ...section, routers: routerLsas(section).map(({ id }) => id) }));
  const { name, listings, skipped } = chooseListings(listed, 'area', options);
  return { name: `OSPF ${name}`, sections: listings, skipped };
}
