import { countryIn, countryWord, rowOf } from './as-table.js';
import { parseLines, plainAsn, refusal } from './lines.js';
import { pack, unpack, wordsOf } from './packed.js';

const FORM = "the JSON lines or the text of CAIDA's as-org2info";
/** A row is an AS, the lowest AS of its organisation, and that organisation's country. */
const WIDTH = 3;
const [ORGANISATION, COUNTRY] = [1, 2];

/** The file is JSON lines, or two tables under `# format:` lines. */
function readLines(text: string, file: string): { byAs: Map<number, string>; countries: Map<string, string> } {
  const byAs = new Map<number, string>();
  const countries = new Map<string, string>();
  const add = (asn: unknown, organisation: unknown, country: unknown): void => {
    if (typeof organisation !== 'string') throw new Error(`it names no organisation; expected ${FORM}`);
    if (organisation === '') return;
    if (asn !== undefined) byAs.set(plainAsn(String(asn).trim()), organisation);
    else if (typeof country === 'string' && /^[a-z]{2}$/i.test(country))
      countries.set(organisation, country.toUpperCase());
  };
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
      add(asn, organizationId, country);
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
    add(asn, organisation, country);
  };
  parseLines(text, file, readLine, readHeading);
  if (byAs.size === 0) throw refusal(`${file} maps no AS to an organisation; give ${FORM}`);
  return { byAs, countries };
}

/** CAIDA's mapping of ASes to organisations. */
export class Organisations {
  private constructor(private readonly rows: Uint32Array) {}

  static parse(text: string, file: string): Organisations {
    const { byAs, countries } = readLines(text, file);
    const lowest = new Map<string, number>();
    const rows = new Uint32Array(byAs.size * WIDTH);
    for (const [i, asn] of Uint32Array.from(byAs.keys()).sort().entries()) {
      const organisation = byAs.get(asn) as string;
      const first = lowest.get(organisation) ?? asn;
      lowest.set(organisation, first);
      rows.set([asn, first, countryWord(countries.get(organisation))], i * WIDTH);
    }
    return new Organisations(rows);
  }

  static fromBytes(bytes: Uint8Array, name: string): Organisations {
    return new Organisations(wordsOf(unpack(bytes, 1, name)[0]));
  }

  toBytes(): Uint8Array {
    return pack([this.rows]);
  }

  /** The ASes. */
  get count(): number {
    return this.rows.length / WIDTH;
  }

  areSiblings(a: number, b: number): boolean {
    const organisation = this.word(a, ORGANISATION);
    return organisation !== undefined && organisation === this.word(b, ORGANISATION);
  }

  country(asn: number): string | undefined {
    return countryIn(this.word(asn, COUNTRY) ?? 0);
  }

  private word(asn: number, place: number): number | undefined {
    const at = rowOf(this.rows, WIDTH, asn);
    return at === undefined ? undefined : this.rows[at + place];
  }
}
