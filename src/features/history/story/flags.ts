/** Where the incidents that are listed touch a story's routes. */
import { counted } from '../../../output/cells.js';
import type { HistoryPeer } from '../reader/segment.js';
import type { OriginStretch } from '../views/origins.js';
import type { Stretch } from '../views/stretches.js';
import type { Period } from '../views/subject.js';
import { clockOf, type NameOf } from './turn-words.js';
import type { Turn } from './turns.js';

/** A listed incident, as far as a story needs it. */
export interface Flag extends Period {
  id: string;
  /** Such as `Possible hijack`. */
  title: string;
  /** What is wrong: a new origin, a way to the usual origin, or the loss of the origin's prefixes. */
  fault: 'origin' | 'way' | 'loss';
  /** The suspect, or the origin that lost them. */
  asn: number | null;
  prefixes: Set<string>;
  /** Whether a path, as the history has it, is one of the incident's. */
  carries(path: string): boolean;
}

/** The routes of one incident among those of a story. */
export class FlagWatch {
  /** When the first came. */
  time = Number.POSITIVE_INFINITY;
  private latest = 0;
  private readonly peers = new Set<HistoryPeer>();
  /** The origins' stretches that have such routes, and whether they have no other. */
  private readonly stretches = new Map<OriginStretch, boolean>();

  constructor(readonly flag: Flag) {}

  add(stretch: OriginStretch, parts: Stretch[]): void {
    const { prefixes, fault, start, end, carries } = this.flag;
    if (fault === 'loss' || !prefixes.has(stretch.prefix.text)) return;
    const own = parts.filter((part) => part.entry.time >= start && part.start <= end && carries(part.entry.pathText));
    if (own.length === 0) return;
    this.stretches.set(
      stretch,
      parts.every(({ entry }) => carries(entry.pathText)),
    );
    this.time = Math.min(this.time, own[0].start);
    for (const { entry, start: since } of own) {
      if (!this.peers.has(entry.peer)) this.latest = Math.max(this.latest, since);
      this.peers.add(entry.peer);
    }
  }

  /** The turn that tells of the incident's start, if one does. `ranked` has the weightiest first. */
  turnAmong(ranked: Turn[]): Turn | undefined {
    const { fault, asn, prefixes, start, end } = this.flag;
    if (fault === 'way') return undefined;
    const isDuring = (turn: Turn): boolean =>
      fault === 'loss'
        ? turn.kind === 'gone' && turn.until >= start && turn.time <= end
        : turn.kind !== 'gone' && turn.time <= this.time && this.time <= turn.until;
    return ranked.find(
      (turn) =>
        turn.originAsn === asn && isDuring(turn) && turn.stretches.some(({ prefix }) => prefixes.has(prefix.text)),
    );
  }

  /** Such a turn would say that the origin announced what only the suspect showed. */
  replaces({ kind, stretches }: Turn): boolean {
    return this.flag.fault === 'way' && kind !== 'gone' && stretches.every((one) => this.stretches.get(one));
  }

  sentence(nameOf: NameOf): string {
    const { id, title, asn, fault } = this.flag;
    const stretches = [...this.stretches.keys()];
    const prefixes = new Set(stretches.map(({ prefix }) => prefix.text));
    const origins = new Set(stretches.map(({ originAsn }) => originAsn));
    const what = prefixes.size > 1 ? `some of ${counted(prefixes.size, 'prefix', 'prefixes')}` : [...prefixes][0];
    const whose = origins.size > 1 ? counted(origins.size, 'origin') : nameOf([...origins][0]);
    const only = [...this.stretches.values()].every(Boolean) ? ' No other path is seen.' : '';
    const by = this.latest > this.time ? `by ${clockOf(this.latest, this.time)}, ` : '';
    const way = fault === 'origin' ? '' : asn === null ? ' by the suspect path' : ` through ${nameOf(asn)}`;
    return `${title} ${id}: ${by}${counted(this.peers.size, 'peer has', 'peers have')} had ${what} from ${whose}${way}.${only}`;
  }
}
