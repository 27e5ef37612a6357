import * as v from 'valibot';
import { BgptraceError } from '../../base/errors.js';
import { formatPrefix, parseAsn, parsePrefix } from '../../formats/bgp/address.js';
import { readTextFile } from '../../sources/text-file.js';
import { located } from './lines.js';
import { enclosing } from './target.js';

/** A validated ROA payload. */
export interface Vrp {
  prefix: string;
  maxLength: number;
  asn: number;
}

const NumberOrText = v.union([v.number(), v.string()]);
const VrpFile = v.object({
  roas: v.array(v.object({ asn: NumberOrText, prefix: v.string(), maxLength: NumberOrText })),
});
const EXPECTED = 'give the JSON or CSV that Routinator or rpki-client writes';

export function readVrps(path: string): Vrp[] {
  const text = readTextFile(path);
  const vrps = /^\s*[{[]/.test(text) ? fromJson(text, path) : fromCsv(text, path);
  if (vrps.length === 0) throw new BgptraceError(`${path} holds no VRPs, so nothing would be valid`);
  return vrps;
}

function fromJson(text: string, path: string): Vrp[] {
  const json: unknown = located(`${path} is not valid JSON`, () => JSON.parse(text));
  const parsed = v.safeParse(VrpFile, json, { abortEarly: true });
  if (!parsed.success) {
    throw new BgptraceError(`${path}: ${v.getDotPath(parsed.issues[0]) ?? 'roas'} is missing or wrong; ${EXPECTED}`);
  }
  return parsed.output.roas.map(({ asn, prefix, maxLength }, i) =>
    located(`${path}, roas.${i}`, () => makeVrp(String(asn), prefix, String(maxLength))),
  );
}

function fromCsv(text: string, path: string): Vrp[] {
  const vrps: Vrp[] = [];
  let columns: number[] | undefined;
  for (const [i, line] of text.split('\n').entries()) {
    const cells = line.split(/[,;\t|]/).map((cell) => cell.replaceAll('"', '').trim());
    if (cells.every((cell) => cell === '') || cells[0].startsWith('#')) continue;
    if (columns) {
      const [asn, prefix, maxLength] = columns.map((column) => cells[column] ?? '');
      vrps.push(located(`${path}, line ${i + 1}`, () => makeVrp(asn, prefix, maxLength)));
      continue;
    }
    const found = [/^asn$/i, /^(ip.?)?prefix$/i, /^max.?length$/i].map((name) => cells.findIndex((c) => name.test(c)));
    if (!found.includes(-1)) columns = found;
    else if (/[\d:]\/\d+\b/.test(line) && cells.length > 1) break;
  }
  if (!columns)
    throw new BgptraceError(`${path} does not start with the heading ASN,IP Prefix,Max Length; ${EXPECTED}`);
  return vrps;
}

function makeVrp(asn: string, prefixText: string, maxText: string): Vrp {
  const prefix = parsePrefix(prefixText);
  const maxLength = Number(maxText);
  const longest = prefix.address.length * 8;
  if (!/^\d+$/.test(maxText) || maxLength < prefix.length || maxLength > longest) {
    throw new Error(
      `the maximum length of ${prefixText} must be from ${prefix.length} to ${longest}, not "${maxText}"`,
    );
  }
  return { prefix: formatPrefix(prefix), maxLength, asn: parseAsn(asn) };
}

/** Gives a test for Valid (RFC 6811 §2). NotFound is not Valid, and AS 0 matches nothing (RFC 6483 §4). */
export function originValidator(vrps: Vrp[]): (prefix: string, origin: number | null) => boolean {
  const longest = new Map<string, number>();
  for (const { prefix, asn, maxLength } of vrps) {
    const key = `${prefix} ${asn}`;
    if (asn !== 0) longest.set(key, Math.max(maxLength, longest.get(key) ?? 0));
  }
  const answers = new Map<string, boolean>();
  return (text, origin) => {
    let valid = answers.get(`${text} ${origin}`);
    if (valid === undefined) {
      const route = parsePrefix(text);
      valid = enclosing(route, 0).some((one) => (longest.get(`${formatPrefix(one)} ${origin}`) ?? -1) >= route.length);
      answers.set(`${text} ${origin}`, valid);
    }
    return valid;
  };
}
