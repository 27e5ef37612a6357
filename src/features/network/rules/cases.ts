/** Turns signs into alerts: it waits out thresholds, joins what has one cause, and closes what has stayed away. */
import { Heap } from '../../../base/heap.js';
import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { lengthOf, secondsOf } from '../../../output/words.js';
import type { NetworkAlertKind } from '../alert.js';
import { type Case, idOf, leadOf, newCase, reportOf, stemIn, stemOf } from './case.js';
import type { Report } from './inputs.js';
import { TABLE_TIME } from './kinds/visibility.js';
import { causeOf, type Sign } from './sign.js';

/** Prefixes that follow each other this closely go together. A later one is news, and an alert of its own. */
const TOGETHER = 5 * MINUTE;
/** These are about an AS, and one more prefix is no news. */
const OF_AN_AS: NetworkAlertKind[] = ['new_neighbour', 'leak', 'session_down'];
/** How long a cause must stay away before its alert closes. It grows each time that the cause comes back within a day. */
const CALM = [MINUTE, 15 * MINUTE, 2 * HOUR, 12 * HOUR];
const RELAPSE_TIME = DAY;
/** An alert is reported again when its prefixes have doubled, but not sooner than this. */
const UPDATE_GAP = MINUTE;
const NEVER = Number.MAX_SAFE_INTEGER;

interface Standing {
  sign: Sign;
  since: number;
  /** Of its case, once it has passed its thresholds. */
  id?: string;
}

export interface SavedCases {
  standing: [subject: string, Standing[]][];
  open: (Omit<Case, 'subjects'> & { subjects: string[] })[];
  closed: [string, { time: number; relapses: number }][];
}

const relapseKey = (id: string, { kind, prefix }: Sign): string =>
  `${stemIn(id)} ${OF_AN_AS.includes(kind) ? '' : prefix}`;

export class Cases {
  private readonly standing = new Map<string, Map<string, Standing>>();
  private readonly open = new Map<string, Case>();
  private readonly byStem = new Map<string, Set<Case>>();
  /** The oldest comes first. */
  private readonly closed = new Map<string, { time: number; relapses: number }>();
  private readonly touched = new Set<Case>();
  private readonly agenda = new Heap<Case>();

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

  /** All that is wrong with a subject at the end of a second. `byFile` says that the file has changed in that second. */
  show(subject: string, signs: Sign[], time: number, byFile: boolean): void {
    const before = this.standing.get(subject);
    if (!before && signs.length === 0) return;
    const after = new Map<string, Standing>();
    for (const shown of signs) {
      const sign = this.weighed(subject, shown, before);
      if (sign.heldBack && !this.explains) continue;
      const cause = causeOf(sign);
      const old = before?.get(cause);
      const standing = { sign, since: old?.since ?? time, id: old?.id };
      after.set(cause, standing);
      const due = standing.since + (sign.after ?? 0);
      if (standing.id) this.count(this.open.get(standing.id) as Case, sign);
      else if (time >= due || this.caseWith(subject, sign)) this.join(subject, standing, time);
      else if (!old || old.sign.after !== sign.after) this.wake(subject, due);
    }
    for (const [cause, standing] of before ?? []) if (!after.has(cause)) this.leave(subject, standing, time, byFile);
    if (after.size > 0) this.standing.set(subject, after);
    else this.standing.delete(subject);
  }

  /** Call it after the second's signs. */
  settle(time: number, site: string | undefined): Report[] {
    while (this.agenda.firstKey <= time) this.touched.add(this.agenda.pop());
    if (this.touched.size === 0) return [];
    const reports: Report[] = [];
    for (const one of [...this.touched].sort((a, b) => a.start - b.start || (a.id < b.id ? -1 : 1))) {
      if (this.open.get(one.id) !== one) continue;
      one.prefixes = Math.max(one.prefixes, one.livePrefixes);
      const state = this.stateOf(one, time);
      if (state) reports.push(reportOf(one, state, site));
      if (state === 'close') this.close(one, time);
      else if (state) one.told = { time, prefixes: one.prefixes };
    }
    this.touched.clear();
    return reports;
  }

  current(site: string | undefined): Report[] {
    return [...this.open.values()].map((one) =>
      reportOf(one, one.lead.heldBack && one.end !== null ? 'close' : 'update', site),
    );
  }

  /** Takes over an alert that an earlier run has opened. It has the time of a table transfer to show itself again. */
  adopt({ id, facts }: Pick<Report, 'id' | 'facts'>, time: number): boolean {
    if (this.open.has(id)) return false;
    const { prefix, prefixes, peers } = facts;
    const until = time + TABLE_TIME;
    const one = newCase(id, leadOf(facts), secondsOf(facts.start));
    Object.assign(one, { prefixes, peers, end: Math.max(time, one.start), closesAt: until, told: { time, prefixes } });
    one.joinsUntil = OF_AN_AS.includes(facts.kind) ? NEVER : until;
    if (prefix) one.subjects.add(prefix);
    this.add(one);
    this.agenda.push(until, one);
    return true;
  }

  save(): SavedCases {
    return structuredClone({
      standing: [...this.standing].map(([subject, signs]) => [subject, [...signs.values()]]),
      open: [...this.open.values()].map((one) => ({ ...one, subjects: [...one.subjects] })),
      closed: [...this.closed],
    });
  }

  load(saved: SavedCases): void {
    const { standing, open, closed } = structuredClone(saved);
    for (const [subject, signs] of standing) {
      this.standing.set(subject, new Map(signs.map((one) => [causeOf(one.sign), one])));
      for (const { id, since, sign } of signs) if (!id) this.wake(subject, since + (sign.after ?? 0));
    }
    for (const stored of open) {
      const one = { ...stored, subjects: new Set(stored.subjects) };
      this.add(one);
      this.touched.add(one);
      if (one.end !== null) this.agenda.push(one.closesAt, one);
    }
    for (const [key, closing] of closed) this.closed.set(key, closing);
  }

  /** Too few peers keep an alert from opening, but do not close it. */
  private weighed(subject: string, sign: Sign, before: Map<string, Standing> | undefined): Sign {
    const { peers = 0, minPeers = 0, heldBack } = sign;
    if (heldBack || peers >= minPeers || before?.get(causeOf(sign))?.id || this.caseWith(subject, sign)) return sign;
    return { ...sign, heldBack: `Fewer than ${counted(minPeers, 'peer')} had it.`, after: 0 };
  }

  private caseWith(subject: string, sign: Sign): Case | undefined {
    for (const one of this.byStem.get(stemOf(sign)) ?? []) if (one.subjects.has(subject)) return one;
    return undefined;
  }

  private join(subject: string, standing: Standing, time: number): void {
    const { sign, since } = standing;
    const stem = stemOf(sign);
    let one =
      this.caseWith(subject, sign) ??
      [...(this.byStem.get(stem) ?? [])].findLast(({ joinsUntil }) => time <= joinsUntil);
    one ??= this.crowdFor(stem, standing);
    if (!one) {
      one = newCase(idOf(stem, subject, since), sign, since);
      const last = this.closed.get(relapseKey(one.id, sign));
      one.relapses = last && time - last.time < RELAPSE_TIME ? last.relapses + 1 : 0;
      this.add(one);
    }
    if (OF_AN_AS.includes(sign.kind)) one.joinsUntil = NEVER;
    else if (!one.subjects.has(subject)) one.joinsUntil = Math.max(one.joinsUntil, time + TOGETHER);
    one.subjects.add(subject);
    one.live++;
    one.livePrefixes += Number(sign.prefix !== undefined);
    one.end = null;
    standing.id = one.id;
    this.count(one, sign);
  }

  private crowdFor(stem: string, { sign, since }: Standing): Case | undefined {
    const isTogether = ({ lead, start }: Case): boolean =>
      lead.comesInCrowds === true && lead.heldBack === sign.heldBack && Math.abs(since - start) <= TOGETHER;
    const one = sign.comesInCrowds ? [...this.open.values()].find(isTogether) : undefined;
    one?.crowd.push(stem);
    if (one) this.add(one);
    return one;
  }

  private count(one: Case, { peers = 0, prefixes = 0 }: Sign): void {
    one.peers = Math.max(one.peers, peers);
    one.prefixes = Math.max(one.prefixes, prefixes);
    this.touched.add(one);
  }

  private leave(subject: string, standing: Standing, time: number, byFile: boolean): void {
    const { sign, since } = standing;
    if (!standing.id) {
      if (!this.explains) return;
      const heldBack = sign.heldBack ?? `It lasted less than ${lengthOf(sign.after ?? 0)}.`;
      const brief = { sign: { ...sign, heldBack }, since };
      this.join(subject, brief, time);
      const joined = this.caseWith(subject, brief.sign) as Case;
      joined.prefixes = Math.max(joined.prefixes, sign.prefix ? joined.subjects.size : 0);
      this.leave(subject, brief, time, byFile);
      return;
    }
    const one = this.open.get(standing.id) as Case;
    one.livePrefixes -= Number(sign.prefix !== undefined);
    if (OF_AN_AS.includes(sign.kind) && one.live > 1) one.subjects.delete(subject);
    this.touched.add(one);
    if (--one.live > 0) return;
    const isFile = sign.kind === 'bad_file';
    one.end = time;
    one.endedByFile = byFile && !isFile;
    one.closesAt = byFile || isFile ? time : time + CALM[Math.min(one.relapses, CALM.length - 1)];
    this.agenda.push(one.closesAt, one);
  }

  private stateOf(one: Case, time: number): Report['state'] | undefined {
    if (!one.told) return 'open';
    if (one.end !== null && time >= one.closesAt) return 'close';
    if (one.prefixes < 2 * Math.max(1, one.told.prefixes)) return undefined;
    if (time >= one.told.time + UPDATE_GAP) return 'update';
    this.agenda.push(one.told.time + UPDATE_GAP, one);
    return undefined;
  }

  private add(one: Case): void {
    this.open.set(one.id, one);
    for (const stem of [stemIn(one.id), ...one.crowd])
      this.byStem.set(stem, (this.byStem.get(stem) ?? new Set<Case>()).add(one));
  }

  private close(one: Case, time: number): void {
    this.open.delete(one.id);
    for (const stem of [stemIn(one.id), ...one.crowd]) {
      this.byStem.get(stem)?.delete(one);
      if (this.byStem.get(stem)?.size === 0) this.byStem.delete(stem);
    }
    const key = relapseKey(one.id, one.lead);
    this.closed.delete(key);
    if (!one.endedByFile) this.closed.set(key, { time, relapses: one.relapses });
    for (const [old, closing] of this.closed) {
      if (time - closing.time < RELAPSE_TIME) break;
      this.closed.delete(old);
    }
  }
}
