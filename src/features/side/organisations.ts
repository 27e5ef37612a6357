import { NamedAses, nameEntry } from './as-names.js';
import { countryIn, countryWord, rowOf } from './as-table.js';
import { parseLines, plainAsn, refusal } from './lines.js';
import { pack, unpack, wordsOf } from './packed.js';

const FORM = "the JSON lines or the text of CAIDA's as-org2info";
/** A row is an AS, the lowest AS of its organisation, and that organisation's country. */
const WIDTH = 3;
const [ORGANISATION, COUNTRY] = [1, 2];

/** The file is JSON lines, or two tables under `# format:` lines. */
function readLines(text: string, file: string) {
  const byAs = new Map<number, string>();
  const countries = new Map<string, string>();
  const [ofAs, ofOrganisation] = [new Map<number, string>(), new Map<string, string>()];
  const add = (asn: unknown, organisation: unknown, country: unknown, name: unknown): void => {
    if (typeof organisation !== 'string') throw new Error(`it names no organisation; expected ${FORM}`);
    if (organisation === '') return;
    const words = typeof name === 'string' ? name : '';
    if (asn !== undefined) {
      const number = plainAsn(String(asn).trim());
      byAs.set(number, organisation);
      ofAs.set(number, words);
      return;
    }
    ofOrganisation.set(organisation, words);
    if (typeof country === 'string' && /^[a-z]{2}$/i.test(country)) countries.set(organisation, country.toUpperCase());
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
      const { asn, organizationId, country, name } = JSON.parse(line);
      add(asn, organizationId, country, name);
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
    add(asn, organisation, country, nameAt < 0 ? '' : cells.slice(nameAt, nameAt + surplus + 1).join('|'));
  };
  parseLines(text, file, readLine, readHeading);
  if (byAs.size === 0) throw refusal(`${file} maps no AS to an organisation; give ${FORM}`);
  const entries = Array.from(
    byAs,
    ([asn, id]) => [asn, nameEntry(asn, ofAs.get(asn) ?? '', ofOrganisation.get(id))] as const,
  );
  return { byAs, countries, names: new Map(entries.filter(([, entry]) => entry !== '')) };
}

/** CAIDA's mapping of ASes to organisations. */
export class Organisations {
  private constructor(
    private readonly rows: Uint32Array,
    /** Undefined if the file names no AS. */
    readonly names: NamedAses | undefined,
  ) {}

  static parse(text: string, file: string): Organisations {
    const { byAs, countries, names } = readLines(text, file);
    const lowest = new Map<string, number>();
    const rows = new Uint32Array(byAs.size * WIDTH);
    for (const [i, asn] of Uint32Array.from(byAs.keys()).sort().entries()) {
      const organisation = byAs.get(asn) as string;
      const first = lowest.get(organisation) ?? asn;
      lowest.set(organisation, first);
      rows.set([asn, first, countryWord(countries.get(organisation))], i * WIDTH);
    }
    return new Organisations(rows, names.size > 0 ? NamedAses.of(names) : undefined);
  }

  static fromBytes(bytes: Uint8Array, name: string): Organisations {
    const [rows, names] = unpack(bytes, 1, name);
    return new Organisations(wordsOf(rows), names && NamedAses.fromBytes(names, name));
  }

  toBytes(): Uint8Array {
    return pack(this.names ? [this.rows, this.names.toBytes()] : [this.rows]);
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
