import { parseLines, plainAsn, refusal } from './lines.js';

const FORM = "the JSON lines or the text of CAIDA's as-org2info";

/** CAIDA's mapping of ASes to organisations, as JSON lines or as two tables under `# format:` lines. */
export class Organisations {
  private readonly byAs = new Map<number, string>();
  private readonly countries = new Map<string, string>();

  constructor(text: string, file: string) {
    let columns: string[] | undefined;
    const readHeading = (line: string): void => {
      columns =
        /^#\s*format:\s*(.*)/i
          .exec(line)?.[1]
          .toLowerCase()
          .split(/\s*\|\s*/) ?? columns;
    };
    const readLine = (line: string): void => {
      if (line.startsWith('{')) {
        const { asn, organizationId, country } = JSON.parse(line);
        this.add(asn, organizationId, country);
        return;
      }
      if (columns === undefined) throw new Error(`expected ${FORM}`);
      const cells = line.split('|').map((cell) => cell.trim());
      const surplus = cells.length - columns.length;
      if (surplus < 0) throw new Error(`expected ${columns.join('|')}`);
      // A name may hold a bar, so the columns after it are counted from the end.
      const nameAt = columns.findIndex((name) => name.endsWith('_name'));
      const [asn, organisation, country] = ['aut', 'org_id', 'country']
        .map((name) => (columns as string[]).indexOf(name))
        .map((at) => cells[at > nameAt ? at + surplus : at]);
      this.add(asn, organisation, country);
    };
    parseLines(text, file, readLine, readHeading);
    if (this.byAs.size === 0) throw refusal(`${file} maps no AS to an organisation; give ${FORM}`);
  }

  areSiblings(a: number, b: number): boolean {
    return this.byAs.has(a) && this.byAs.get(a) === this.byAs.get(b);
  }

  country(asn: number): string | undefined {
    return this.countries.get(this.byAs.get(asn) ?? '');
  }

  private add(asn: unknown, organisation: unknown, country: unknown): void {
    if (typeof organisation !== 'string') throw new Error(`it names no organisation; expected ${FORM}`);
    if (organisation === '') return;
    if (asn !== undefined) this.byAs.set(plainAsn(String(asn).trim()), organisation);
    else if (typeof country === 'string' && /^[a-z]{2}$/i.test(country))
      this.countries.set(organisation, country.toUpperCase());
  }
}
