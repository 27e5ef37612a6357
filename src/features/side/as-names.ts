import { loadTextFile } from '../../sources/text-file.js';
import { parseLines, plainAsn, refusal } from './lines.js';

const FORM = "a number, a name, a comma and a country, as in RIPE's asn.txt";
const LINE = /^"?((?:as)?[\d.]+)"?(?:[\s,;|]+(.*))?$/i;
const COUNTRY = /[,;|\t]\s*"?([A-Z]{2})"?$/;
/** RIPE's country of a reserved AS. */
const NO_COUNTRY = 'ZZ';

export interface NamedAses {
  names: Map<number, string>;
  countries: Map<number, string>;
}

/** `SKKUNET-AS SungKyunKwan University` is a handle and a description. The handle alone is short enough for a table. */
function shortName(name: string): string {
  const handle = /^([A-Z\d][A-Z\d_-]{2,}) .*[a-z]/.exec(name)?.[1];
  return handle?.includes('-') ? handle : name;
}

export function parseAsNames(text: string, file: string): NamedAses {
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
    if (/\p{L}/u.test(name)) names.set(asn, shortName(name));
    if (country && country[1] !== NO_COUNTRY) countries.set(asn, country[1]);
  });
  if (names.size === 0) throw refusal(`${file} holds no AS names; each line should be ${FORM}`);
  return { names, countries };
}

/** Each AS's name, from a file or a URL. */
export async function loadAsNames(location: string): Promise<Map<number, string>> {
  return parseAsNames(await loadTextFile(location), location).names;
}
