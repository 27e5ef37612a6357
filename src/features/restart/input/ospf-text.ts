// `show ip ospf database router` and `... network`, from Cisco IOS, IOS XR and FRR.
import type { Section } from './link-state.js';
import { areaAt, Lsa } from './ospf-lsa.js';
import { badInput, endOf, linesOf, type Place, type ReadOptions, reportCut, type Source } from './source.js';

const PROCESS = /^OSPF(v3)? Router with ID \([^)]*\)(?: \(Process ID ([^)]*)\))?/;
const HEADING = /^([\w -]+) Link States(?: \(Area ([^\s)]+)[^)]*\))?/;
const HOLDS: Record<string, Section['holds']> = { Router: ['router'], Net: ['LAN'], Network: ['LAN'] };
const FIELD = /^(\(Link ID\)|[^:]+)[^:]*:\s*(.*)$/;

export const isOspfText = ({ lines }: Source): boolean => lines.some((line) => /Link States \(Area /.test(line));

class OspfTextReader {
  readonly sections: Section[] = [];
  private process = '';
  private section?: Section;
  private lsa?: Lsa;
  /** The link whose metric is still to come. */
  private link?: { type: string; id?: string };

  constructor(private readonly options: ReadOptions) {}

  read(text: string, place: Place): void {
    const process = PROCESS.exec(text);
    const heading = HEADING.exec(text);
    if (process) {
      if (process[1]) throw badInput(place, 'this is an OSPFv3 database; only OSPFv2 is read');
      this.process = process[2] ?? '';
    } else if (heading) this.startSection(heading[1], heading[2], place);
    else if (this.section) {
      const [, name, value] = FIELD.exec(text) ?? [];
      if (name === 'LS age') this.startLsa(this.section, value, place);
      else if (name && this.lsa) this.readField(this.lsa, name, value, place);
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
    this.section = { scope: areaAt(place, area), process: this.process, holds: HOLDS[title], adverts: [] };
    this.sections.push(this.section);
  }

  private startLsa(section: Section, age: string, place: Place): void {
    this.endLsa(place);
    this.lsa = new Lsa(section.holds[0], place);
    // Cisco writes `MAXAGE(3601)` for a flushed LSA.
    this.lsa.age = Number(/\d+/.exec(age)?.[0] ?? 0);
  }

  private readField(lsa: Lsa, name: string, value: string, place: Place): void {
    const [word] = value.split(/\s/);
    if (name === 'Link State ID') lsa.id = word;
    else if (name === 'LS Seq Number') lsa.sequence = word;
    else if (name === 'Length' && word) lsa.setLength(Number(word));
    else if (name === 'Number of Links' && word) lsa.declared = Number(word);
    else if (name === 'Attached Router') lsa.addAttached(word, place);
    else if (name === 'Link connected to') this.link = { type: value };
    else if (name === '(Link ID)' && this.link) this.link.id = word;
    else if (/^TOS 0 Metrics?$/.test(name) && word && this.link?.id) {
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

export function readOspfText(source: Source, options: ReadOptions): Section[] {
  const reader = new OspfTextReader(options);
  for (const [text, place] of linesOf(source)) reader.read(text, place);
  reader.end(endOf(source));
  return reader.sections;
}
