// `show ospf database extensive` from Junos, or its `router` and `network` parts.
import { type Instance, junosInstance, type Printout, printedLines } from './instances.js';
import { areaAt, Lsa, type OspfSection } from './ospf-lsa.js';
import { endOf, type Place, type ReadOptions, reportCut, type Source } from './source.js';

const AREA = /OSPF (?:link state )?database, Area (\S+)/i;
/** Type, id (starred if the router's own), advertising router, sequence number, age, options, checksum and length. */
const LSA_HEAD = /^(\w+)[\s*]+([\d.]+)\s+[\d.]+\s+0x([\da-f]+)\s+(\d+)\s+0x\w+\s+0x\w+\s+(\d+)$/i;
const LINK_COUNT = /^bits \w+, link count (\d+)/;
const LINK = /^id ([\d.]+), data [\d.]+, Type (\w+)/i;
const METRIC = /(?:Default metric:|TOS 0 metric) (\d+)/;
const ATTACHED = /^attached router (\S+)/;
const AFTER_LINKS = /^(Topology default|Aging timer|Gen timer)/;

export const isJunosOspf = ({ lines }: Source): boolean => lines.some((line) => AREA.test(line));

export function readJunosOspf(source: Source, options: ReadOptions): OspfSection[] {
  const sections: OspfSection[] = [];
  const trimmed: string[] = [];
  let area = 0;
  let printout: Printout = {};
  let instance: Instance = { process: '', vrf: '' };
  let lsa: Lsa | undefined;
  let link: RegExpExecArray | null = null;
  /** The section of the last LSA, if that was a router or network LSA. */
  let section: OspfSection | undefined;

  const endLsa = (): void => {
    if (!lsa) return;
    const shortfall = lsa.shortfall();
    // A list with no links at all is the brief form of the command.
    if (lsa.declared !== undefined && (lsa.listed > 0 || !shortfall)) section?.adverts.push(lsa.advert());
    if (shortfall) trimmed.push(shortfall);
    lsa = undefined;
  };
  const startLsa = ([, type, id, sequence, age, length]: string[], place: Place): void => {
    if (type !== 'Router' && type !== 'Network') {
      section = undefined;
      return;
    }
    const kind = type === 'Router' ? 'router' : 'LAN';
    if (section?.holds[0] !== kind) {
      section = {
        process: instance.process,
        vrf: instance.vrf || 'master',
        printout,
        scope: area,
        holds: [kind],
        adverts: [],
      };
      sections.push(section);
    }
    lsa = Object.assign(new Lsa(kind, place), { id, sequence, age: Number(age) });
    lsa.setLength(Number(length));
  };

  for (const [text, place, current] of printedLines(source)) {
    if (current !== printout) instance = { process: current.logicalSystem ?? '', vrf: current.vrf ?? '' };
    printout = current;
    instance = junosInstance(text, instance);
    const [heading, head] = [AREA.exec(text), LSA_HEAD.exec(text)];
    // A second count of links is that of an LSA whose first line is lost.
    const isHeadless = lsa?.declared !== undefined && LINK_COUNT.test(text);
    if (heading || head || isHeadless || AFTER_LINKS.test(text)) endLsa();
    if (heading) [area, section] = [areaAt(place, heading[1]), undefined];
    if (head) startLsa(head, place);
    if (!lsa) continue;
    const [count, metric, attached] = [LINK_COUNT.exec(text), METRIC.exec(text), ATTACHED.exec(text)];
    if (count) lsa.declared = Number(count[1]);
    if (attached) lsa.addAttached(attached[1], place);
    if (metric && link) lsa.addLink(link[2], link[1], metric[1], place);
    link = LINK.exec(text);
  }

  const unfinished = lsa?.shortfall();
  endLsa();
  if (sections.every(({ adverts }) => adverts.length === 0)) return [];
  if (unfinished) reportCut(options, endOf(source), unfinished);
  else if (trimmed.length > 0) {
    const more = trimmed.length > 1 ? `, and ${trimmed.length - 1} more LSAs are short too` : '';
    options.onWarning(`${source.path}: ${trimmed[0]}${more}; lines have been removed, so links may be missing`);
  }
  if (section) section.openEnd = endOf(source);
  return sections;
}
