/** The open alerts, and which of them a sign belongs to. One that has stopped growing takes in no later event. */
import { MINUTE } from '../../../base/time.js';
import type { NetworkAlertKind } from '../alert.js';
import { type Case, stemIn, stemOf } from './case.js';
import { type Sign, wayOf } from './sign.js';

/** What follows this closely goes together. What comes later is news, and an alert of its own. */
export const TOGETHER = 5 * MINUTE;
/** These are about an AS, and one more prefix that goes the same way is no news. */
export const OF_AN_AS: NetworkAlertKind[] = ['new_neighbour', 'leak', 'session_down'];

const stemsOf = (one: Case): string[] => [stemIn(one.id), ...one.crowd];
const meet = (a: number[] = [], b: number[] = []): boolean => a.some((asn) => b.includes(asn));

function latest(cases: Iterable<Case> = [], fits: (one: Case) => boolean): Case | undefined {
  let found: Case | undefined;
  for (const one of cases)
    if (fits(one) && (!found || one.start > found.start || (one.start === found.start && one.id > found.id)))
      found = one;
  return found;
}

export class OpenCases {
  readonly byId = new Map<string, Case>();
  private readonly byStem = new Map<string, Set<Case>>();

  /** Again when its crowd has grown. */
  add(one: Case, stems = stemsOf(one)): void {
    this.byId.set(one.id, one);
    for (const stem of stems) this.byStem.set(stem, (this.byStem.get(stem) ?? new Set<Case>()).add(one));
  }

  delete(one: Case): void {
    this.byId.delete(one.id);
    for (const stem of stemsOf(one)) {
      this.byStem.get(stem)?.delete(one);
      if (this.byStem.get(stem)?.size === 0) this.byStem.delete(stem);
    }
  }

  ofCause(sign: Sign, fits: (one: Case) => boolean): Case | undefined {
    return latest(this.byStem.get(stemOf(sign)), fits);
  }

  /** The one that this subject has shown lately. No threshold keeps it from there. */
  shownBy(subject: string, sign: Sign, time: number): Case | undefined {
    return this.ofCause(
      sign,
      (one) => one.subjects.has(subject, time) && (time <= one.joinsUntil || one.ways.has(wayOf(sign), time)),
    );
  }

  /** For a sign that has passed its thresholds. */
  homeOf(subject: string, sign: Sign, time: number): Case | undefined {
    return (
      this.shownBy(subject, sign, time) ??
      this.ofCause(sign, (one) => time <= one.joinsUntil) ??
      this.ofCause(sign, (one) => OF_AN_AS.includes(sign.kind) && one.ways.has(wayOf(sign), time)) ??
      this.crowdFor(sign, time)
    );
  }

  /** Whether a leak that is not long over was growing when this sign came, and may have brought it. */
  hasLeakBehind({ carriers }: Sign, since: number, time: number): boolean {
    const brings = ({ lead, start, joinsUntil, end }: Case): boolean =>
      !lead.heldBack &&
      meet(lead.suspects, carriers) &&
      since >= start - TOGETHER &&
      since <= joinsUntil &&
      time <= (end ?? time) + TOGETHER;
    return carriers !== undefined && latest(this.byId.values(), brings) !== undefined;
  }

  /** Whether another alert keeps up what this one would call over. */
  goesOn(one: Case): boolean {
    if (one.end === null) return false;
    const { kind, prefix = '' } = one.lead;
    const isOfAs = kind !== 'session_down' && OF_AN_AS.includes(kind);
    const keepsUp = (other: Case): boolean =>
      other !== one &&
      other.end === null &&
      (isOfAs || other.subjects.isLive(prefix) || other.subjects.isLive(one.subject));
    return latest(this.byStem.get(stemIn(one.id)), keepsUp) !== undefined;
  }

  private crowdFor(sign: Sign, time: number): Case | undefined {
    if (!sign.crowd && !sign.suspects) return undefined;
    const one = latest(
      this.byId.values(),
      ({ lead, joinsUntil }) =>
        time <= joinsUntil &&
        lead.heldBack === sign.heldBack &&
        (sign.crowd ? lead.crowd === sign.crowd : meet(lead.suspects, sign.suspects)),
    );
    if (!one) return undefined;
    one.crowd.push(stemOf(sign));
    if (sign.crowd) one.strangers.push(sign.neighbour as number);
    this.add(one, [stemOf(sign)]);
    return one;
  }
}
