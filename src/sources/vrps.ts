/** Validated ROA payloads: reading them, and route origin validation (RFC 6811). */
import * as v from 'valibot';
import { findColumns, readCsv } from '../base/csv.js';
import { BgptraceError } from '../base/errors.js';
import { located } from '../base/located.js';
import { checkLines, checkValues } from '../base/text-limits.js';
import { formatPrefix, parseAsn, parsePrefix } from '../formats/bgp/address.js';
import { enclosing } from '../formats/bgp/prefix-index.js';
import { loadTextFile, readTextFile } from './text-file.js';

export interface Vrp {
  prefix: string;
  maxLength: number;
  asn: number;
}

export type Validity = 'valid' | 'invalid' | 'not_found';

/** A full set had 720,000 VRPs in 2025. As rpki-client's JSON, that is 72 MiB and 6 million values. */
const MOST_MEBIBYTES = 400;
const MOST_LINES = 4_000_000;
const MOST_VALUES = 32_000_000;

const NumberOrText = v.union([v.number(), v.string()]);
const VrpFile = v.object({
  roas: v.array(v.object({ asn: NumberOrText, prefix: v.string(), maxLength: v.nullish(NumberOrText) })),
});
const HEADINGS = { asn: /^asn$/i, prefix: /^(ip.?)?prefix$/i, maxLength: /^max.?length$/i };
const HAS_PREFIX = /[\d:]\/\d+\b/;
const EXPECTED = "give the JSON or CSV that Routinator or rpki-client writes, or a roas.csv of RIPE's RPKI archive";

const refusal = (message: string): BgptraceError => new BgptraceError(message, { code: 'bad_input' });

export const readVrps = (path: string): Vrp[] => parseVrps(readTextFile(path, MOST_MEBIBYTES), path);

/** From a path or a URL. */
export const loadVrpText = (location: string): Promise<string> => loadTextFile(location, {}, MOST_MEBIBYTES);

/** `path` names the text in errors. */
export function parseVrps(text: string, path: string): Vrp[] {
  const vrps = /^\s*[{[]/.test(text) ? fromJson(text, path) : fromCsv(text, path);
  if (vrps.length === 0) throw refusal(`${path} holds no VRPs, so nothing would be valid`);
  return vrps;
}

function fromJson(text: string, path: string): Vrp[] {
  checkValues(text, path, MOST_VALUES);
  const json: unknown = located(`${path} is not valid JSON`, () => JSON.parse(text));
  const parsed = v.safeParse(VrpFile, json, { abortEarly: true });
  if (!parsed.success) {
    throw refusal(`${path}: ${v.getDotPath(parsed.issues[0]) ?? 'roas'} is missing or wrong; ${EXPECTED}`);
  }
  return parsed.output.roas.map(({ asn, prefix, maxLength }, i) =>
    located(`${path}, roas.${i}`, () => makeVrp(String(asn), prefix, String(maxLength ?? ''))),
  );
}

/** Files that were joined with `cat` repeat their heading, and each part may have its own order of columns. */
function fromCsv(text: string, path: string): Vrp[] {
  checkLines(text, path, { most: MOST_LINES });
  const noHeading = refusal(`${path} does not start with the heading ASN,IP Prefix,Max Length; ${EXPECTED}`);
  const vrps: Vrp[] = [];
  let columns: Record<keyof Vrp, number> | undefined;
  readCsv(text, path, ({ line, cells }) => {
    const isData = cells.length > 1 && cells.some((cell) => HAS_PREFIX.test(cell));
    const heading = isData ? undefined : findColumns(cells, HEADINGS);
    if (heading) columns = heading;
    else if (columns) {
      const [asn, prefix, maxLength] = [cells[columns.asn], cells[columns.prefix], cells[columns.maxLength]];
      located(`${path}, line ${line}`, () => {
        if ([asn, prefix, maxLength].some((cell) => cell === undefined)) throw new Error('the line is cut short');
        vrps.push(makeVrp(asn, prefix, maxLength));
      });
    } else if (isData) throw noHeading;
  });
  if (!columns) throw noHeading;
  return vrps;
}

/** With no maximum length, a ROA allows only the prefix itself (RFC 9582 §4.3.2.2). */
function makeVrp(asn: string, prefixText: string, maxText: string): Vrp {
  const prefix = parsePrefix(prefixText);
  const maxLength = maxText === '' ? prefix.length : Number(maxText);
  const longest = prefix.address.length * 8;
  if (!/^\d*$/.test(maxText) || maxLength < prefix.length || maxLength > longest) {
    throw new Error(
      `the maximum length of ${prefixText} must be from ${prefix.length} to ${longest}, not "${maxText}"`,
    );
  }
  return { prefix: formatPrefix(prefix), maxLength, asn: parseAsn(asn) };
}

/** The origin is null for a path that ends in an AS_SET. That matches no VRP, and nor does AS 0 (RFC 6483 §4). */
export function originValidator(vrps: Vrp[]): (prefix: string, origin: number | null) => Validity {
  const covered = new Set(vrps.map(({ prefix }) => prefix));
  const longest = new Map<string, number>();
  for (const { prefix, asn, maxLength } of vrps) {
    const key = `${prefix} ${asn}`;
    if (asn !== 0) longest.set(key, Math.max(maxLength, longest.get(key) ?? 0));
  }
  return (text, origin) => {
    const route = parsePrefix(text);
    const covering = enclosing(route)
      .map(formatPrefix)
      .filter((prefix) => covered.has(prefix));
    if (covering.length === 0) return 'not_found';
    return covering.some((prefix) => (longest.get(`${prefix} ${origin}`) ?? -1) >= route.length) ? 'valid' : 'invalid';
  };
}
