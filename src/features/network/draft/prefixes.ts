/** Which space is ours, and who may announce each part of it. */
import { groupBy } from '../../../base/grouping.js';
import { DAY } from '../../../base/time.js';
import { type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import { PrefixIndex } from '../../../formats/bgp/prefix-index.js';
import type { Vrp } from '../../../sources/rpki/set.js';
import type { Incident } from '../../incidents/incident.js';
import { SHORTEST } from '../../map/known/covers.js';
import { LASTING } from '../../map/normal.js';
import { type Joined, joinedRows, type Selection } from '../../map/stored.js';
import {
  beganInside,
  cameWith,
  type Evidence,
  type Finding,
  hasNewOrigin,
  isUsual,
  partOf,
  recurs,
  tooBrief,
  when,
} from './evidence.js';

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
  /** If a ROA allows more than its own length. */
  maxLength?: number;
  /** Why it is not expected in the table. */
  unannounced?: string;
  /** Why its loss is no alert. */
  dispensable?: string;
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
    for (const incident of evidence.incidents.filter(
      (one) => hasNewOrigin(one) || (one.kind === 'forged_path' && one.listed),
    ))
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

  /** What may be older than the trace is mostly a neighbour's own announcement, or a prefix that is ours. */
  private isGrave(incident: Incident, seen: Joined<[string, number]>): boolean {
    if (incident.listed || (cameWith(incident, seen) && beganInside(incident, this.evidence, this.asns))) return true;
    if (incident.kind !== 'hijack' || (incident.cause !== null && incident.cause !== 'leak')) return false;
    const [, origin] = seen.key;
    if (!this.asns.includes(origin)) return !this.neighbours.has(origin);
    const hasStood = seen.isLive && seen.seconds >= DAY;
    return !hasStood && !incident.victims.every((victim) => this.neighbours.has(victim));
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
    const hijacks = this.hijacks.get(text)?.filter((one) => isPartOf(one, seen)) ?? [];
    const told = (one: Incident): string => `${partOf(one)}, first seen ${when(seen.firstSeen)}`;
    const grave = hijacks.find((one) => this.isGrave(one, seen));
    if (grave) return leftOut(`it is ${told(grave)}`);
    if (!isUsual(seen, this.evidence)) {
      const isBackup = recurs(seen) && (isOurs || this.neighbours.has(origin));
      return isBackup
        ? { isLeftOut: false, note: 'guess: it is seen only now and then, like a backup' }
        : leftOut(tooBrief(seen));
    }
    if (hijacks[0]) return { isLeftOut: false, note: `check: it may be old, but is ${told(hijacks[0])}` };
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
  if (!hasNewOrigin(incident)) return cameWith(incident, seen);
  return (
    (incident.kind === 'hijack' && origin === incident.suspect) ||
    (cameWith(incident, seen) && !incident.victims.includes(origin))
  );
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

/** Only a ROA widens a prefix. The usual more-specifics are listed themselves, and allow no others. */
function maxLengthOf(claims: Claim[], { rpki }: Evidence): number | undefined {
  const [{ prefix }] = claims;
  const roas = [...(rpki?.covering(prefix) ?? [])].filter(({ asn }) => claims.some(({ origin }) => origin === asn));
  const longest = Math.max(...roas.map(({ maxLength }) => maxLength));
  return longest > prefix.length ? longest : undefined;
}

/** `ours` are our claims to one prefix. A new more-specific may be the answer to an attack, and go when that is over. */
function whyDispensable(ours: Claim[], space: PrefixIndex<Claim>, evidence: Evidence): string | undefined {
  const sights = ours.flatMap(({ seen }) => (seen && (isUsual(seen, evidence) || seen.isLive) ? seen : []));
  if (sights.length === 0) return 'it is no usual route of yours';
  const since = Math.min(...sights.map(({ firstSeen }) => firstSeen));
  const isOlder = ({ seen }: Claim): boolean => seen?.isLive === true && seen.firstSeen <= since - LASTING;
  const isNew = evidence.end - since < DAY && space.holding(ours[0].prefix).some(isOlder);
  return isNew ? `guess: it is a new more-specific, first seen ${when(since)}` : undefined;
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

  const space = new PrefixIndex<Claim>();
  for (const claim of own) if (!claim.isLeftOut) space.add(claim.prefix, claim);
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
    maxLength: maxLengthOf(claims, evidence),
    dispensable: whyDispensable(
      claims.filter(({ origin }) => asns.includes(origin)),
      space,
      evidence,
    ),
  }));
  return { listed, leftOut: claims.filter(({ isLeftOut }) => isLeftOut) };
}
