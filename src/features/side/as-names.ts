import { countryIn, countryWord, rowOf } from './as-table.js';
import { parseLines, plainAsn, refusal } from './lines.js';
import { pack, unpack, wordsOf } from './packed.js';

const FORM = "a number, a name, a comma and a country, as in RIPE's asn.txt";
const LINE = /^"?((?:as)?[\d.]+)"?(?:[\s,;|]+(.*))?$/i;
const COUNTRY = /[,;|\t]\s*"?([A-Z]{2})"?$/;
/** RIPE's country of a reserved AS. */
const NO_COUNTRY = 'ZZ';

/** A row is an AS, its country, and where its name ends in the text. It starts where that of the row before ends. */
const WIDTH = 3;
const [COUNTRY_AT, NAME_END] = [1, 2];

/** `SKKUNET-AS SungKyunKwan University` is a handle and a description. The handle alone is short enough for a table. */
function shortName(name: string): string {
  const handle = /^([A-Z\d][A-Z\d_-]{2,}) .*[a-z]/.exec(name)?.[1];
  return handle?.includes('-') ? handle : name;
}

/** Without the AS's own number, which is always shown before it, and without a handle that the description repeats. */
const undoubled = (asn: number, name: string): string =>
  name
    .replace(/^ASN?-?(\d+)(?:$|\s[\s-]*)/i, (own, number) => (Number(number) === asn ? '' : own))
    .replace(/^(\S+) (?:- )?(?=\1(?:[ ,.]|$))/i, '');

/** The name that is shown, and on a second line all that the file says, if that is more. */
export function nameEntry(asn: number, name: string, holder = ''): string {
  const [own, other] = [name, holder].map((words) => undoubled(asn, words.replaceAll('\n', ' ').trim()));
  const shown = shortName(own || other);
  const whole = undoubled(asn, `${own} ${other}`.trim());
  return whole === shown ? shown : `${shown}\n${whole}`;
}

/** An AS that a search found, with all that its file calls it. */
export interface FoundAs {
  asn: number;
  description: string;
}

function readLines(text: string, file: string): Record<'names' | 'countries', Map<number, string>> {
  const names = new Map<number, string>();
  const countries = new Map<number, string>();
  parseLines(text, file, (line) => {
    const [, number, rest = ''] = LINE.exec(line) ?? [];
    if (number === undefined) {
      if (names.size === 0 && /^"?asn?\b/i.test(line)) return;
      throw new Error(`expected ${FORM}`);
    }
    const asn = plainAsn(number);
    const country = COUNTRY.exec(rest);
    const name = rest.slice(0, country?.index).trim().replace(/^"|"$/g, '');
    if (/\p{L}/u.test(name)) names.set(asn, nameEntry(asn, name));
    if (country && country[1] !== NO_COUNTRY) countries.set(asn, country[1]);
  });
  if (names.size === 0) throw refusal(`${file} holds no AS names; each line should be ${FORM}`);
  return { names, countries };
}

/** The name and country of each AS, as in RIPE's asn.txt. */
export class NamedAses {
  private constructor(
    private readonly rows: Uint32Array,
    private readonly text: Buffer,
  ) {}

  static parse(text: string, file: string): NamedAses {
    const { names, countries } = readLines(text, file);
    return NamedAses.of(names, countries);
  }

  /** Each of `names` is made by `nameEntry`. */
  static of(names: Map<number, string>, countries = new Map<number, string>()): NamedAses {
    const ases = Uint32Array.from(new Set([...names.keys(), ...countries.keys()])).sort();
    const inOrder = Array.from(ases, (asn) => names.get(asn) ?? '');
    const rows = new Uint32Array(ases.length * WIDTH);
    let end = 0;
    for (const [i, asn] of ases.entries()) {
      end += Buffer.byteLength(inOrder[i]);
      rows.set([asn, countryWord(countries.get(asn)), end], i * WIDTH);
    }
    return new NamedAses(rows, Buffer.from(inOrder.join('')));
  }

  static fromBytes(bytes: Uint8Array, name: string): NamedAses {
    const [rows, text] = unpack(bytes, 2, name);
    return new NamedAses(wordsOf(rows), Buffer.from(text.buffer, text.byteOffset, text.length));
  }

  toBytes(): Uint8Array {
    return pack([this.rows, this.text]);
  }

  /** The ASes. */
  get count(): number {
    return this.rows.length / WIDTH;
  }

  /** Its name. */
  get(asn: number): string | undefined {
    const at = rowOf(this.rows, WIDTH, asn);
    return at === undefined ? undefined : this.entryAt(at).split('\n', 1)[0] || undefined;
  }

  /** The ASes whose names or descriptions hold all these words, in any letter case. Those that begin with them come first, the shortest first. */
  search(words: string): FoundAs[] {
    const wanted = words.toLowerCase().split(/\s+/).filter(Boolean);
    const found: (FoundAs & { rank: number })[] = [];
    for (let at = 0; at < this.rows.length && wanted.length > 0; at += WIDTH) {
      const entry = this.entryAt(at);
      const lower = entry.toLowerCase();
      if (!wanted.every((word) => lower.includes(word))) continue;
      const [name, description = name] = entry.split('\n');
      const rank = lower.startsWith(wanted[0]) ? name.length : Number.MAX_SAFE_INTEGER;
      found.push({ asn: this.rows[at], description, rank });
    }
    return found.sort((a, b) => a.rank - b.rank);
  }

  private entryAt(at: number): string {
    const { rows, text } = this;
    return text.toString('utf8', at > 0 ? rows[at - WIDTH + NAME_END] : 0, rows[at + NAME_END]);
  }

  country(asn: number): string | undefined {
    const at = rowOf(this.rows, WIDTH, asn);
    return at === undefined ? undefined : countryIn(this.rows[at + COUNTRY_AT]);
  }
}
