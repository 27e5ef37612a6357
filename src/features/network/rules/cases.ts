/** Turns signs into alerts: it waits out thresholds, joins what has one cause, and closes what has stayed away. */
import { Heap } from '../../../base/heap.js';
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { lengthOf, secondsOf } from '../../../output/words.js';
import { type Case, idOf, leadOf, newCase, PREFIXES_NAMED, reportOf, stemIn, stemOf } from './case.js';
import type { Report } from './inputs.js';
import { TABLE_TIME } from './kinds/visibility.js';
import { OF_AN_AS, OpenCases, TOGETHER } from './open-cases.js';
import { Presence, type SavedPresence } from './presence.js';
import { causeOf, type Sign, wayOf } from './sign.js';

/** How long a cause must stay away before its alert closes. It grows each time that the cause comes back within a day. */
const CALM = [MINUTE, 15 * MINUTE, 2 * HOUR, 12 * HOUR];
const RELAPSE_TIME = DAY;
/** An alert is reported again when a prefix has joined it, or the counts of one about an AS have doubled, but not sooner than this. */
const UPDATE_GAP = MINUTE;
/** While the routes of an alert converge, they take other ways for less than this. */
const DETOUR = MINUTE;
/** So many late prefixes in so short a time are a new event, if they also double an alert. */
const SURGE = { prefixes: 10, within: MINUTE };
const FORGOTTEN = -1;

interface Standing {
  sign: Sign;
  since: number;
  /** When it becomes an alert, or is looked at again. */
  due: number;
  /** Its subject had an alert of this cause already, by another way. */
  isDetour: boolean;
  cameWithLeak?: boolean;
  /** Of its case, once it has passed its thresholds. */
  id?: string;
}

export interface SavedCases {
  standing: [subject: string, Standing[]][];
  open: (Omit<Case, 'subjects' | 'ways'> & Record<'subjects' | 'ways', SavedPresence>)[];
  closed: [string, { time: number; relapses: number }][];
}

const relapseKey = (id: string, { kind, prefix }: Sign): string =>
  `${stemIn(id)} ${OF_AN_AS.includes(kind) ? '' : prefix}`;
const calmOf = ({ relapses }: Case): number => CALM[Math.min(relapses, CALM.length - 1)];
const waitOf = ({ sign, isDetour }: Standing): number => (isDetour ? DETOUR : (sign.after ?? 0));

export class Cases {
  /** By subject, and then by way. */
  private readonly standing = new Map<string, Map<string, Standing>>();
  private readonly open = new OpenCases();
  /** The oldest comes first. */
  private readonly closed = new Map<string, { time: number; relapses: number }>();
  private readonly touched = new Set<Case>();
  private readonly agenda = new Heap<Case>();
  /** Those of this second that a leak may have brought. They are placed after the leaks. */
  private carried: [subject: string, Standing][] = [];

  /** `wake` asks for a subject's signs again at a later time. */
  constructor(
    private readonly explains: boolean,
    private readonly wake: (subject: string, time: number) => void,
  ) {}

  get nextDue(): number {
    return this.agenda.firstKey;
  }

  subjects(): string[] {
    return [...this.standing.keys()];
  }

  *signs(): Iterable<Standing> {
    for (const ways of this.standing.values()) yield* ways.values();
  }

  /** All that is wrong with a subject at the end of a second. `byFile` says that the file has changed in that second. */
  show(subject: string, signs: Sign[], time: number, byFile: boolean): void {
    const before = this.standing.get(subject);
    if (!before && signs.length === 0) return;
    const earlier = [...(before?.values() ?? [])];
    const kinOf = (sign: Sign): Standing[] => earlier.filter((one) => causeOf(one.sign) === causeOf(sign));
    const after = new Map<string, Standing>();
    for (const shown of signs) {
      const sign = this.weighed(subject, shown, kinOf(shown), time);
      if (sign.heldBack && !this.explains) continue;
      const old = before?.get(wayOf(sign));
      const standing = old ? { ...old, sign } : firstStanding(sign, kinOf(sign), time);
      if (!standing.cameWithLeak) standing.due = standing.since + waitOf(standing);
      after.set(wayOf(sign), standing);
      if (standing.id) this.count(this.caseOf(standing), sign);
      else if (this.open.shownBy(subject, sign, time)) this.join(subject, standing, time);
      else if (time < standing.due) {
        if (old?.due !== standing.due) this.wake(subject, standing.due);
      } else if (sign.carriers) this.carried.push([subject, standing]);
      else this.join(subject, standing, time);
    }
    for (const [way, standing] of before ?? []) {
      if (after.has(way)) continue;
      if (standing.id) this.leave(subject, standing, time, byFile);
      else if (this.explains && !isCarriedOn(standing, after)) this.explain(subject, standing, time);
    }
    if (after.size > 0) this.standing.set(subject, after);
    else this.standing.delete(subject);
  }

  /** Call it after the second's signs. */
  settle(time: number, site: string | undefined): Report[] {
    for (const [subject, standing] of this.carried) {
      if (this.open.hasLeakBehind(standing.sign, standing.since, time)) {
        Object.assign(standing, { cameWithLeak: true, due: time + TOGETHER });
        this.wake(subject, standing.due);
      } else this.join(subject, standing, time);
    }
    this.carried = [];
    while (this.agenda.firstKey <= time) this.touched.add(this.agenda.pop());
    if (this.touched.size === 0) return [];
    for (const one of [...this.touched]) this.splitSurge(one, time);
    const reports: Report[] = [];
    for (const one of [...this.touched].sort((a, b) => a.start - b.start || (a.id < b.id ? -1 : 1))) {
      if (this.open.byId.get(one.id) !== one) continue;
      one.prefixes = Math.max(one.prefixes, one.livePrefixes);
      const state = this.stateOf(one, time);
      if (state) reports.push(reportOf(one, state, site, this.open.goesOn(one)));
      if (state === 'close') this.close(one, time);
      else if (state) one.told = { time, prefixes: one.prefixes, strangers: one.strangers.length };
      if (state) one.hasNews = false;
    }
    this.touched.clear();
    return reports;
  }

  current(site: string | undefined): Report[] {
    return [...this.open.byId.values()].map((one) =>
      reportOf(one, one.lead.heldBack && one.end !== null ? 'close' : 'update', site, this.open.goesOn(one)),
    );
  }

  /** Takes over an alert that an earlier run has opened. It has the time of a table transfer to show itself again. */
  adopt({ id, facts }: Pick<Report, 'id' | 'facts'>, time: number): boolean {
    if (this.open.byId.has(id)) return false;
    const { prefix, prefixes, peers } = facts;
    const until = time + TABLE_TIME;
    const one = newCase(id, prefix ?? '', leadOf(facts), secondsOf(facts.start));
    Object.assign(one, { prefixes, peers, end: Math.max(time, one.start), closesAt: until, joinsUntil: until });
    one.told = { time, prefixes, strangers: 0 };
    if (prefix) one.subjects.leave(prefix, time, TABLE_TIME);
    this.open.add(one);
    this.agenda.push(until, one);
    return true;
  }

  save(): SavedCases {
    return structuredClone({
      standing: [...this.standing].map(([subject, signs]) => [subject, [...signs.values()]]),
      open: [...this.open.byId.values()].map((one) => ({
        ...one,
        subjects: one.subjects.save(),
        ways: one.ways.save(),
      })),
      closed: [...this.closed],
    });
  }

  load(saved: SavedCases): void {
    const { standing, open, closed } = structuredClone(saved);
    for (const [subject, signs] of standing) {
      this.standing.set(subject, new Map(signs.map((one) => [wayOf(one.sign), one])));
      for (const { id, due } of signs) if (!id) this.wake(subject, due);
    }
    for (const stored of open) {
      const one = { ...stored, subjects: new Presence(stored.subjects), ways: new Presence(stored.ways) };
      this.open.add(one);
      this.touched.add(one);
      if (one.end !== null) this.agenda.push(one.closesAt, one);
    }
    for (const [key, closing] of closed) this.closed.set(key, closing);
  }

  private caseOf({ id }: Standing): Case {
    return this.open.byId.get(id as string) as Case;
  }

  /** Too few peers keep an alert from opening, but do not close it. */
  private weighed(subject: string, sign: Sign, kin: Standing[], time: number): Sign {
    const { peers = 0, minPeers = 0, heldBack } = sign;
    if (heldBack || peers >= minPeers || kin.some(({ id, isDetour }) => id || isDetour)) return sign;
    if (this.open.shownBy(subject, sign, time)) return sign;
    return { ...sign, heldBack: `Fewer than ${counted(minPeers, 'peer')} had it.`, after: 0 };
  }

  private begin(subject: string, { sign, since }: Standing, time: number): Case {
    let id = idOf(stemOf(sign), subject, since);
    while (this.open.byId.has(id)) id = idOf(stemOf(sign), id, since);
    const one = newCase(id, subject, sign, since);
    const last = sign.heldBack ? undefined : this.closed.get(relapseKey(id, sign));
    one.relapses = last && time - last.time < RELAPSE_TIME ? last.relapses + 1 : 0;
    one.joinsUntil = time + TOGETHER;
    this.open.add(one);
    return one;
  }

  private join(subject: string, standing: Standing, time: number, home?: Case): void {
    const { sign } = standing;
    const one = home ?? this.open.homeOf(subject, sign, time) ?? this.begin(subject, standing, time);
    const [way, isNew] = [wayOf(sign), !one.subjects.has(subject, time)];
    if (time <= one.joinsUntil) {
      const isMore = isNew && (!OF_AN_AS.includes(sign.kind) || one.livePrefixes >= one.prefixes);
      if (isMore || !one.ways.has(way, time)) one.joinsUntil = Math.max(one.joinsUntil, time + TOGETHER);
    } else if (isNew) one.late.push({ subject, way, time, prefixes: one.prefixes, peers: one.peers });
    if (isNew && sign.prefix === subject && subject !== one.subject && !OF_AN_AS.includes(sign.kind)) {
      one.joined = [...one.joined.filter((prefix) => prefix !== subject), subject].slice(-PREFIXES_NAMED);
      one.hasNews = true;
    }
    one.livePrefixes += Number(sign.prefix !== undefined && !one.subjects.isLive(subject));
    one.subjects.enter(subject);
    one.ways.enter(way);
    one.end = null;
    standing.id = one.id;
    this.count(one, sign);
  }

  private splitSurge(one: Case, time: number): void {
    const standingOf = ({ subject, way }: Case['late'][number]): Standing | undefined =>
      this.standing.get(subject)?.get(way);
    one.late = one.late.filter((late) => time - late.time < SURGE.within);
    const surge = one.late.filter((late) => standingOf(late)?.id === one.id);
    if (surge.length < SURGE.prefixes || 2 * surge.length < one.livePrefixes) return;
    const [first] = surge;
    const next = this.begin(first.subject, standingOf(first) as Standing, time);
    for (const late of surge) {
      const standing = standingOf(late) as Standing;
      this.leave(late.subject, standing, time, false, FORGOTTEN);
      this.join(late.subject, standing, time, next);
    }
    Object.assign(one, { late: [], prefixes: first.prefixes, peers: first.peers });
  }

  private count(one: Case, { peers = 0, prefixes = 0 }: Sign): void {
    one.peers = Math.max(one.peers, peers);
    one.prefixes = Math.max(one.prefixes, prefixes);
    this.touched.add(one);
  }

  /** For a sign that went without an alert. Brief ones share a row only while that row is as brief. */
  private explain(subject: string, standing: Standing, time: number): void {
    const { since, sign: shown } = standing;
    const wait = waitOf(standing);
    const hasLeak = standing.cameWithLeak || this.open.hasLeakBehind(shown, since, time);
    const why = hasLeak ? 'It came with a leak that has its own alert.' : `It lasted less than ${lengthOf(wait)}.`;
    const sign = { ...shown, heldBack: shown.heldBack ?? why };
    const brief = { ...standing, sign };
    const fits = ({ lead, start }: Case): boolean =>
      lead.heldBack === sign.heldBack && (hasLeak || time - Math.min(start, since) <= wait);
    const one = this.open.ofCause(sign, fits) ?? this.begin(subject, brief, time);
    one.start = Math.min(one.start, since);
    one.prefixes += Number(sign.prefix !== undefined && !one.subjects.has(subject, time));
    this.join(subject, brief, time, one);
    this.leave(subject, brief, time, false);
  }

  /** The case remembers the subject for `memory` seconds, so that what flaps stays one alert. */
  private leave(subject: string, standing: Standing, time: number, byFile: boolean, memory?: number): void {
    const { sign } = standing;
    const one = this.caseOf(standing);
    one.subjects.leave(subject, time, memory ?? Math.max(TOGETHER, calmOf(one)));
    one.ways.leave(wayOf(sign), time, RELAPSE_TIME);
    one.livePrefixes -= Number(sign.prefix !== undefined && !one.subjects.isLive(subject));
    this.touched.add(one);
    if (one.subjects.size > 0) return;
    const isFile = sign.kind === 'bad_file';
    one.end = time;
    // Another prefix that comes once all was well is another event.
    if (!OF_AN_AS.includes(sign.kind)) one.joinsUntil = Math.min(one.joinsUntil, time);
    one.endedByFile = byFile && !isFile;
    one.closesAt = byFile || isFile ? time : time + calmOf(one);
    this.agenda.push(one.closesAt, one);
  }

  private stateOf(one: Case, time: number): Report['state'] | undefined {
    const { told } = one;
    if (!told) return 'open';
    if (one.end !== null && time >= one.closesAt) return 'close';
    const hasDoubled = one.prefixes >= 2 * Math.max(1, told.prefixes) || one.strangers.length > 2 * told.strangers;
    if (!hasDoubled && !one.hasNews) return undefined;
    if (time >= told.time + UPDATE_GAP) return 'update';
    this.agenda.push(told.time + UPDATE_GAP, one);
    return undefined;
  }

  private close(one: Case, time: number): void {
    this.open.delete(one);
    const key = relapseKey(one.id, one.lead);
    this.closed.delete(key);
    if (!one.endedByFile) this.closed.set(key, { time, relapses: one.relapses });
    for (const [old, closing] of this.closed) {
      if (time - closing.time < RELAPSE_TIME) break;
      this.closed.delete(old);
    }
  }
}

/** `kin` have its subject and its cause. A wait that they have begun goes on, whichever way the routes take. */
function firstStanding(sign: Sign, kin: Standing[], time: number): Standing {
  const waiting = kin.filter(({ id }) => !id);
  const since = Math.min(time, ...waiting.map((one) => one.since));
  return { sign, since, due: since, isDetour: kin.some(({ id, isDetour }) => id !== undefined || isDetour) };
}

const isCarriedOn = ({ sign, since }: Standing, after: Map<string, Standing>): boolean =>
  [...after.values()].some((one) => one.since === since && causeOf(one.sign) === causeOf(sign));
