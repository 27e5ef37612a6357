/** Reads the VRPs and ASPAs that a validator has written, as JSON or CSV. */
import * as v from 'valibot';
import { findColumns, readCsv } from '../../base/csv.js';
import { BgptraceError } from '../../base/errors.js';
import { located } from '../../base/located.js';
import { checkLines, checkValues } from '../../base/text-limits.js';
import { parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import type { ArchiveOptions } from '../archive/archive.js';
import { loadTextFile, readTextFile } from '../text-file.js';
import { type RpkiSet, RpkiSetBuilder } from './set.js';

/** A full set had 720,000 VRPs in 2025. As rpki-client's JSON, that is 72 MiB and 6 million values. */
export const MOST_RPKI_MEBIBYTES = 400;
const MOST_LINES = 4_000_000;
const MOST_VALUES = 32_000_000;

const NumberOrText = v.union([v.number(), v.string()]);
const Roa = v.object({ asn: NumberOrText, prefix: v.string(), maxLength: v.nullish(NumberOrText) });
const Aspas = v.nullish(
  v.array(
    v.object({
      customer: v.optional(NumberOrText),
      customer_asid: v.optional(NumberOrText),
      providers: v.array(NumberOrText),
    }),
  ),
  [],
);
/** Routinator and rpki-client have their own names, and older rpki-client has a list of ASPAs for each family. */
const RpkiFile = v.object({
  metadata: v.fallback(v.object({ buildtime: v.optional(v.string()), generatedTime: v.optional(v.string()) }), {}),
  roas: v.custom<unknown[]>(Array.isArray),
  aspas: Aspas,
  provider_authorizations: v.optional(v.object({ ipv4: Aspas, ipv6: Aspas }), {}),
});
/** FORT writes `Max prefix length`, and the other validators `Max Length`. */
const HEADINGS = {
  asn: /^(origin.?)?as(n|.?number)?$|^origin$/i,
  prefix: /^((ip|roa).?)?prefix$/i,
  maxLength: /^max(imum)?\W?_?(prefix.?)?len(gth)?$/i,
};
const HAS_PREFIX = /[\d:]\/\d+\b/;
const EXPECTED =
  "give the JSON or CSV that Routinator, rpki-client or FORT writes, or a roas.csv of RIPE's RPKI archive";

const refusal = (message: string): BgptraceError => new BgptraceError(message, { code: 'bad_input' });

export const readRpki = (path: string, name = path): RpkiSet =>
  parseRpki(readTextFile(path, MOST_RPKI_MEBIBYTES), name);

export const isVrpHeading = (line: string): boolean =>
  findColumns(
    line.split(/[,;|\t]/).map((cell) => cell.replaceAll('"', '').trim()),
    HEADINGS,
  ) !== undefined;

/** From a path or a URL. */
export const loadRpkiText = (location: string, options: ArchiveOptions = {}): Promise<string> =>
  loadTextFile(location, options, MOST_RPKI_MEBIBYTES);

/** `name` names the text in errors. A text with no VRP is refused. */
export function parseRpki(text: string, name: string): RpkiSet {
  const set = /^\s*[{[]/.test(text) ? fromJson(text, name) : fromCsv(text, name);
  if (set.vrpCount === 0) throw refusal(`${name} holds no VRPs, so nothing would be valid`);
  return set;
}

function fromJson(text: string, name: string): RpkiSet {
  checkValues(text, name, MOST_VALUES);
  const check = <Schema extends v.GenericSchema>(schema: Schema, value: unknown, place = ''): v.InferOutput<Schema> => {
    const parsed = v.safeParse(schema, value, { abortEarly: true });
    if (parsed.success) return parsed.output;
    const path = [place, v.getDotPath(parsed.issues[0])].filter(Boolean).join('.') || 'roas';
    throw refusal(`${name}: ${path} is missing or wrong; ${EXPECTED}`);
  };
  const json: unknown = located(`${name} is not valid JSON`, () => JSON.parse(text));
  const { metadata, roas, aspas, provider_authorizations: byFamily } = check(RpkiFile, json);
  const builder = new RpkiSetBuilder();
  roas.forEach((roa, i) => {
    const { asn, prefix, maxLength } = check(Roa, roa, `roas.${i}`);
    located(`${name}, roas.${i}`, () => addVrp(builder, String(asn), prefix, String(maxLength ?? '')));
  });
  located(`${name}, in an ASPA`, () => {
    for (const aspa of [...aspas, ...byFamily.ipv4, ...byFamily.ipv6]) {
      // Routinator once wrote a family after the number, as in AS64500(v4).
      const providers = aspa.providers.map((provider) => parseAsn(String(provider).replace(/\(v[46]\)$/, '')));
      builder.addAspa(parseAsn(String(aspa.customer ?? aspa.customer_asid ?? '')), providers);
    }
  });
  const builtAt = Math.floor(Date.parse(metadata.buildtime ?? metadata.generatedTime ?? '') / 1000);
  return builder.build(builtAt > 0 && builtAt < 2 ** 32 ? builtAt : undefined);
}

/** Files that were joined with `cat` repeat their heading, and each part may have its own order of columns. */
function fromCsv(text: string, name: string): RpkiSet {
  checkLines(text, name, { most: MOST_LINES });
  const noHeading = refusal(`${name} does not start with the heading ASN,IP Prefix,Max Length; ${EXPECTED}`);
  const builder = new RpkiSetBuilder();
  let columns: Record<keyof typeof HEADINGS, number> | undefined;
  readCsv(text, name, ({ line, cells }) => {
    const isData = cells.length > 1 && cells.some((cell) => HAS_PREFIX.test(cell));
    const heading = isData ? undefined : findColumns(cells, HEADINGS);
    if (heading) columns = heading;
    else if (columns) {
      const [asn, prefix, maxLength] = [cells[columns.asn], cells[columns.prefix], cells[columns.maxLength]];
      located(`${name}, line ${line}`, () => {
        if ([asn, prefix, maxLength].some((cell) => cell === undefined)) throw new Error('the line is cut short');
        addVrp(builder, asn, prefix, maxLength);
      });
    } else if (isData) throw noHeading;
  });
  if (!columns) throw noHeading;
  return builder.build();
}

/** With no maximum length, a ROA allows only the prefix itself (RFC 9582 §4.3.2.2). */
function addVrp(builder: RpkiSetBuilder, asn: string, prefixText: string, maxText: string): void {
  const prefix = parsePrefix(prefixText);
  const maxLength = maxText === '' ? prefix.length : Number(maxText);
  const longest = prefix.address.length * 8;
  if (!/^\d*$/.test(maxText) || maxLength < prefix.length || maxLength > longest) {
    throw new Error(
      `the maximum length of ${prefixText} must be from ${prefix.length} to ${longest}, not "${maxText}"`,
    );
  }
  builder.addVrp(prefix, maxLength, parseAsn(asn));
}
