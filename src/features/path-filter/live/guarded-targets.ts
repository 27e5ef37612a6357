import { MINUTE } from '../../../base/time.js';
import { formatPrefix, type Prefix, parsePrefix } from '../../../formats/bgp/address.js';
import type { SavedState } from '../../../store/saved-state.js';
import { dnsServers } from '../dns-servers.js';
import { asTarget, distinctTargets, groupOf, shortestCover, type Target, TargetIndex } from '../target.js';
import { type Watched, watchedAsns, watchedEntries, watchedTargets } from '../watch-list.js';

/** How long a watched AS's new prefix takes to reach every peer. Its first routes are trusted for that long. */
const SPREADING = 5 * MINUTE;

/** The targets of the live filter: those on the watch list, and the prefixes that its ASes have originated. */
export class GuardedTargets {
  readonly all: Target[];
  /** The same, as prefixes. It only grows. */
  readonly prefixes: string[];
  readonly asns: Set<number>;
  readonly index: TargetIndex;
  /** Learned since the tables were last searched for routes to them. */
  readonly unsearched = new Set<Target>();
  /** The watched ASes of which no prefix is guarded yet. */
  readonly unseenAsns: Set<number>;
  private readonly learnedAt = new Map<string, { asn: number; time: number }>();
  private readonly unsaved: string[] = [];

  /** The root and gTLD servers of the time are targets if the list names them, or is empty. */
  constructor(watched: Watched, saved: SavedState, time: number) {
    const listed = new Set(watchedEntries(watched).map(({ text }) => text));
    const servers = dnsServers(time, time + 1).filter((server) => listed.size === 0 || listed.has(groupOf(server)));
    this.all = distinctTargets([...watchedTargets(watched), ...servers]);
    this.asns = new Set(watchedAsns(watched));
    this.unseenAsns = new Set(this.asns);
    for (const [prefix, learned] of saved.load<{ asn: number; time: number }>('targets')) {
      if (!this.asns.has(learned.asn)) continue;
      this.unseenAsns.delete(learned.asn);
      this.learnedAt.set(prefix, learned);
      this.all.push(asTarget(parsePrefix(prefix), learned.asn));
    }
    this.index = new TargetIndex(this.all);
    this.prefixes = this.all.map(({ prefix }) => formatPrefix(prefix));
  }

  /** Call for a prefix that a watched AS originates. One inside a target is no new target, but a new route to it. */
  learn(prefix: Prefix, asn: number, time: number): void {
    if (prefix.length < shortestCover(prefix)) return;
    this.unseenAsns.delete(asn);
    if (this.index.holds(prefix)) return;
    const target = asTarget(prefix, asn);
    const text = formatPrefix(prefix);
    this.all.push(target);
    this.prefixes.push(text);
    this.index.add(target);
    this.unsearched.add(target);
    this.learnedAt.set(text, { asn, time });
    this.unsaved.push(text);
  }

  /** Whether a prefix covers only targets whose routes have not been searched for. */
  isUnsearched(prefix: string): boolean {
    return this.unsearched.size > 0 && this.coveredBy(prefix).every((target) => this.unsearched.has(target));
  }

  /** Whether a route is one that a newly learned target starts with. */
  startsWith(prefix: string, origin: number | null, time: number): boolean {
    const learned = this.learnedAt.get(prefix);
    return (learned?.asn === origin && time - learned.time < SPREADING) || this.isUnsearched(prefix);
  }

  coveredBy(prefix: string): Target[] {
    return this.index.coveredBy(parsePrefix(prefix));
  }

  save(saved: SavedState): void {
    for (const prefix of this.unsaved.splice(0)) saved.put('targets', prefix, this.learnedAt.get(prefix));
  }
}
