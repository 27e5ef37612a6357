/** What the peers of a database could not have shown, so that no silence looks safe. */
import { formatTime } from '../../../base/time.js';
import { counted, formatCount } from '../../../output/cells.js';
import { listOf } from '../../../output/words.js';
import { someOf } from '../../history/notes.js';
import { PrefixSet } from '../../history/reader/prefix-set.js';
import { StoredPrefix } from '../../history/reader/stored-prefix.js';
import type { ListedPrefix } from '../network.js';
import type { Report } from '../rules/inputs.js';
import type { Rules } from '../rules/rules.js';

const PREFIXES_NAMED = 3;

const listed = (count: number): string => counted(count, 'listed prefix', 'listed prefixes');

export class Reach {
  private readonly unseen: ListedPrefix[];
  /** Those that were seen at some time, and whose loss should be an alert. */
  private readonly guarded: ListedPrefix[];
  private readonly unwatched: { when: string; count: number }[] = [];
  private hasOutage = false;

  constructor(
    private readonly rules: Rules,
    wanted: StoredPrefix[],
    private readonly database: string,
  ) {
    const seen = new PrefixSet(wanted);
    const isSeen = ({ prefix }: ListedPrefix): boolean => seen.has(StoredPrefix.of(prefix));
    const announced = rules.space.network.prefixes.filter(({ isAnnounced }) => isAnnounced);
    this.unseen = announced.filter((one) => !isSeen(one));
    this.guarded = announced.filter(
      (one) => isSeen(one) && one.thresholds.minVisibility > 0 && !one.muted.includes('visibility'),
    );
  }

  /** Counts the prefixes that cannot be watched now. */
  note(when: string): void {
    this.unwatched.push({ when, count: this.guarded.filter((one) => !this.rules.watches(one)).length });
  }

  /** Peers are learnt as time passes, so the first outage is the most understated. */
  noteOutage({ facts, heldBack }: Report): void {
    if (this.hasOutage || heldBack || facts.kind !== 'visibility') return;
    this.hasOutage = true;
    this.note(`in the outage of ${facts.start}`);
  }

  /** `cut` is where the check ended, if the database goes on. */
  caveats(cut: number | undefined, peers: number): string[] {
    const { unseen, guarded, unwatched, database } = this;
    const { thresholds, prefixes } = this.rules.space.network;
    const minPeers = prefixes.reduce((most, one) => Math.max(most, one.thresholds.minPeers), thresholds.minPeers);
    const had =
      cut === undefined
        ? `ever had ${listed(unseen.length)}`
        : `had ${listed(unseen.length)} before ${formatTime(cut)}`;
    const names = someOf(
      unseen.map(({ text }) => text),
      PREFIXES_NAMED,
    );
    const counts = listOf(unwatched.map(({ when, count }) => `${formatCount(count)} ${when}`));
    return [
      unseen.length > 0 && `no peer in ${database} ${had}, so no loss could be seen: ${names}`,
      unwatched.some(({ count }) => count > 0) &&
        `losses may be missed or understated: of ${listed(guarded.length)}, too few usual peers were known for ${counts}; ` +
          'analyse a RIB dump first, or more collectors',
      minPeers > peers &&
        `min_peers is ${minPeers}, but ${database} has only ${counted(peers, 'peer')}, so wrong routes are held back; lower it`,
    ].filter((caveat) => caveat !== false);
  }
}
