/** Which space is ours, and who may announce each part of it. */
import { groupBy } from '../../../base/grouping.js';
import { DAY } from '../../../base/time.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import { PrefixIndex } from '../../../formats/bgp/prefix-index.js';
import type { Vrp } from '../../../sources/rpki/set.js';
import type { Incident } from '../../incidents/incident.js';
import { SHORTEST } from '../../map/known/covers.js';
import { type Joined, joinedRows, type Selection } from '../../map/stored.js';
import { cameWith, type Evidence, type Finding, partOf, recurs, tooBrief, when } from './evidence.js';

/** An origin that a prefix has had. */
export interface Claim extends Finding {
  prefix: Prefix;
  text: string;
  origin: number;
  /** Undefined if only a ROA says so. */
  seen?: Joined<unknown>;
}

export interface DraftPrefix {
  prefix: Prefix;
  text: string;
  /** It has at least one. */
  claims: Claim[];
  maxLength?: { length: number; note: string };
  /** Why it is not expected in the table. */
  unannounced?: string;
}

/** A prefix that has been gone for less than this may only be down. */
const GIVEN_UP = 7 * DAY;
const EVERYTHING = ['0.0.0.0/0', '::/0'].map(parsePrefix);

const inOrder = ({ prefix: a }: { prefix: Prefix }, { prefix: b }: { prefix: Prefix }): number =>
  a.address.length - b.address.length || Buffer.compare(a.address, b.address) || a.length - b.length;

class Judge {
  private readonly hijacks = new Map<string, Incident[]>();

  constructor(
    private readonly evidence: Evidence,
    private readonly asns: number[],
    private readonly neighbours: Set<number>,
  ) {
    for (const incident of evidence.incidents.filter(({ kind }) => kind !== 'leak'))
      for (const text of incident.prefixes()) this.hijacks.set(text, [...(this.hijacks.get(text) ?? []), incident]);
  }

  claims(where: string): Claim[] {
    const selection: Selection = {
      table: 'map_owners',
      key: ['prefix', 'origin_asn'],
      where: `family IN ('ipv4', 'ipv6') AND ${where}`,
    };
    return Array.from(joinedRows<[string, number]>(this.evidence.query, selection), (seen) => {
      const [text, origin] = seen.key;
      const prefix = parsePrefix(text);
      return { prefix, text, origin, seen, ...this.verdict(prefix, seen) };
    });
  }

  private verdict(prefix: Prefix, seen: Joined<[string, number]>): Finding {
    const [text, origin] = seen.key;
    const isOurs = this.asns.includes(origin);
    const leftOut = (note: string): Finding => ({ isLeftOut: true, note });
    if (prefix.length < SHORTEST[Number(prefix.address.length > 4)])
      return leftOut('it is too short to be the space of one network');
    const state = this.evidence.rpki?.originState(prefix, origin);
    if (state === 'valid') return { isLeftOut: false, note: isOurs ? undefined : 'a ROA allows it' };
    if (state === 'invalid_origin') return leftOut('the ROAs name another origin');
    // A low score is enough between strangers. Between neighbours it is mostly a customer's own announcement.
    const isNear = (incident: Incident): boolean =>
      isOurs ? incident.victims.every((victim) => this.neighbours.has(victim)) : this.neighbours.has(origin);
    const isGrave = (one: Incident): boolean => one.listed || (one.kind === 'hijack' && !isNear(one));
    const hijack = this.hijacks.get(text)?.find((one) => isGrave(one) && isPartOf(one, seen));
    if (hijack) {
      const hasStood = isOurs && !hijack.listed && seen.isLive && seen.seconds >= DAY;
      return hasStood
        ? { isLeftOut: false, note: `check: it has stood for over a day, but began as ${partOf(hijack)}` }
        : leftOut(`it is ${partOf(hijack)}`);
    }
    if (!seen.isNormal) {
      const isBackup = recurs(seen) && (isOurs || this.neighbours.has(origin));
      return isBackup
        ? { isLeftOut: false, note: 'guess: it is seen only now and then, like a backup' }
        : leftOut(tooBrief(seen));
    }
    if (state === 'invalid_length') return { isLeftOut: false, note: 'check: it is longer than its ROA allows' };
    if (isOurs) return { isLeftOut: false };
    return {
      isLeftOut: false,
      note: `guess: it usually announces this, ${this.neighbours.has(origin) ? 'and is your neighbour' : 'but is no neighbour of yours'}`,
    };
  }
}

/** A hijack's victim may announce the same prefix in answer. The origin of a forged path is the victim, but did not announce it. */
function isPartOf(incident: Incident, seen: Joined<[string, number]>): boolean {
  const [, origin] = seen.key;
  if (incident.kind === 'forged_path') return cameWith(incident, seen);
  return origin === incident.suspect || (cameWith(incident, seen) && !incident.victims.includes(origin));
}

function roasOf({ rpki }: Evidence, asns: number[]): Vrp[] {
  const roas: Vrp[] = [];
  for (const all of EVERYTHING) for (const vrp of rpki?.within(all) ?? []) if (asns.includes(vrp.asn)) roas.push(vrp);
  return roas;
}

function whyUnannounced(claims: Claim[], { end }: Evidence): string | undefined {
  const sights = claims.flatMap(({ seen }) => seen ?? []);
  if (sights.length === 0) return 'it has a ROA, but no route was seen';
  const last = Math.max(...sights.map(({ heldUntil, isLive }) => (isLive === false ? heldUntil : end)));
  return end - last >= GIVEN_UP ? `guess: no route since ${when(last)}` : undefined;
}

function setMaxLengths(entries: DraftPrefix[], { rpki }: Evidence): void {
  const index = new PrefixIndex<DraftPrefix>();
  for (const entry of entries) index.add(entry.prefix, entry);
  const hasOrigin = ({ claims }: DraftPrefix, asn: number): boolean => claims.some(({ origin }) => origin === asn);
  const raise = (entry: DraftPrefix, length: number, note: string): void => {
    if (length > (entry.maxLength ?? entry.prefix).length) entry.maxLength = { length, note };
  };
  const withRoa = new Set<DraftPrefix>();
  for (const entry of entries)
    for (const { asn, maxLength } of rpki?.covering(entry.prefix) ?? []) {
      if (!hasOrigin(entry, asn)) continue;
      withRoa.add(entry);
      raise(entry, maxLength, 'as its ROA');
    }
  for (const { prefix, claims } of entries)
    for (const outer of index.holding(prefix))
      if (!withRoa.has(outer) && claims.some(({ origin }) => hasOrigin(outer, origin)))
        raise(outer, prefix.length, `guess: ${formatPrefix(prefix)} is usual`);
}

/** `neighbours` are those that the draft lists. */
export function draftPrefixes(
  evidence: Evidence,
  asns: number[],
  neighbours: Set<number>,
): { listed: DraftPrefix[]; leftOut: Claim[] } {
  const { query } = evidence;
  const judge = new Judge(evidence, asns, neighbours);
  const isOurs = query.oneOf('origin_asn', asns) ?? '0';
  const own = judge.claims(isOurs);
  const seen = new Set(own.map(({ text, origin }) => `${text} ${origin}`));
  for (const { prefix: text, asn: origin } of roasOf(evidence, asns)) {
    if (!seen.has(`${text} ${origin}`)) own.push({ prefix: parsePrefix(text), text, origin, isLeftOut: false });
    seen.add(`${text} ${origin}`);
  }

  const space = new PrefixIndex<true>();
  for (const { prefix, isLeftOut } of own) if (!isLeftOut) space.add(prefix, true);
  query.db.function('is_in_space', (text: string) => Number(space.holding(parsePrefix(text)).length > 0));
  const claims = [...own, ...judge.claims(`NOT ${isOurs} AND is_in_space(prefix)`)].sort(inOrder);

  const byPrefix = groupBy(
    claims.filter(({ isLeftOut }) => !isLeftOut),
    ({ text }) => text,
  );
  const listed = Array.from(byPrefix, ([text, claims]) => ({
    prefix: claims[0].prefix,
    text,
    claims,
    unannounced: whyUnannounced(claims, evidence),
  }));
  setMaxLengths(listed, evidence);
  return { listed, leftOut: claims.filter(({ isLeftOut }) => isLeftOut) };
}
