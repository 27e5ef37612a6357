// `show ip ospf database router` and `... network`, from Cisco, Arista and FRR.
import { type Instance, type Printout, printedLines } from './instances.js';
import { areaAt, Lsa, type OspfSection } from './ospf-lsa.js';
import { badInput, endOf, type Place, type ReadOptions, reportCut, type Source } from './source.js';

const ROUTER = /^OSPF(v3)? Router with ID/;
const PROCESS = /\((?:Process|Instance) ID ([^ ,)]+)/;
const VRF = /[ (]VRF ([^ )]+)/;
/** FRR says these on lines of their own, above the router's. */
const FRR_INSTANCE = /^(?:VRF Name: (\S+)|OSPF Instance: (\d+))$/;
const HEADING = /^([\w -]+) Link States(?: \(Area ([^\s)]+)[^)]*\))?/;
const HOLDS: Record<string, OspfSection['holds']> = { Router: ['router'], Net: ['LAN'], Network: ['LAN'] };
const FIELD = /^(\(link id\)(?=[^:]*:)|[^:]+(?=:))[^:]*: ?(.*)$/;

export const isOspfText = ({ lines }: Source): boolean => lines.some((line) => /Link States\s+\(Area /.test(line));

class OspfTextReader {
  readonly sections: OspfSection[] = [];
  private printout: Printout = {};
  private instance: Instance = { process: '', vrf: '' };
  /** What FRR has said of the next database. */
  private announced: Partial<Instance> = {};
  private section?: OspfSection;
  private lsa?: Lsa;
  /** The link whose metric is still to come. */
  private link?: { type: string; id?: string };

  constructor(private readonly options: ReadOptions) {}

  read(text: string, place: Place, printout: Printout): void {
    this.printout = printout;
    const [router, frr, heading] = [ROUTER.exec(text), FRR_INSTANCE.exec(text), HEADING.exec(text)];
    if (frr) this.announced = { vrf: frr[1] ?? this.announced.vrf, process: frr[2] ?? this.announced.process };
    else if (router) {
      if (router[1]) throw badInput(place, 'this is an OSPFv3 database; only OSPFv2 is read');
      const { process = '', vrf = '' } = this.announced;
      this.instance = { process: PROCESS.exec(text)?.[1] ?? process, vrf: VRF.exec(text)?.[1] ?? vrf };
      this.announced = {};
    } else if (heading) this.startSection(heading[1], heading[2], place);
    else if (this.section) {
      // Vendors differ in their capitals.
      const [, name, value] = FIELD.exec(text.toLowerCase()) ?? [];
      if (name === 'ls age') this.startLsa(this.section, value, place);
      else if (name === 'link state id' && this.lsa?.id) {
        reportCut(this.options, place, 'an LSA lacks its first lines');
        this.startLsa(this.section, '0', place);
      }
      if (name && this.lsa) this.readField(this.lsa, name, value, place);
    }
  }

  end(place: Place): void {
    this.endLsa(place);
    if (this.section) this.section.openEnd = place;
  }

  private startSection(title: string, area: string | undefined, place: Place): void {
    this.endLsa(place);
    this.section = undefined;
    if (area === undefined || !Object.hasOwn(HOLDS, title)) return;
    this.section = {
      ...this.instance,
      printout: this.printout,
      scope: areaAt(place, area),
      holds: HOLDS[title],
      adverts: [],
    };
    this.sections.push(this.section);
  }

  private startLsa(section: OspfSection, age: string, place: Place): void {
    this.endLsa(place);
    this.lsa = new Lsa(section.holds[0], place);
    // Cisco writes `MAXAGE(3601)` for a flushed LSA.
    this.lsa.age = Number(/\d+/.exec(age)?.[0] ?? 0);
  }

  private readField(lsa: Lsa, name: string, value: string, place: Place): void {
    const [word] = value.split(/\s/);
    if (name === 'link state id') lsa.id = word;
    else if (name === 'ls seq number') lsa.sequence = word;
    else if (name === 'length' && word) lsa.setLength(Number(word));
    else if (name === 'number of links' && word) lsa.declared = Number(word);
    else if (name === 'attached router') lsa.addAttached(word, place);
    else if (name === 'link connected to') this.link = { type: value };
    else if (name === '(link id)' && this.link) this.link.id = word;
    else if (/^tos 0 metrics?$/.test(name) && word && this.link?.id) {
      lsa.addLink(this.link.type, this.link.id, word, place);
      this.link = undefined;
    }
  }

  private endLsa(place: Place): void {
    const shortfall = this.lsa?.shortfall();
    if (shortfall) reportCut(this.options, place, shortfall);
    if (this.lsa?.id) this.section?.adverts.push(this.lsa.advert());
    this.lsa = undefined;
    this.link = undefined;
  }
}

export function readOspfText(source: Source, options: ReadOptions): OspfSection[] {
  const reader = new OspfTextReader(options);
  for (const [text, place, printout] of printedLines(source)) reader.read(text, place, printout);
  reader.end(endOf(source));
  return reader.sections;
}
