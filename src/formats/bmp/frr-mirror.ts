/** FRR can tell of each UPDATE twice: in its mirror, as the peer sent it, and later by route monitoring, from its tables. */
import { MINUTE } from '../../base/time.js';
import type { Update } from '../bgp/update.js';
import * as bmp from './message.js';

export const WITHOUT_MIRROR =
  'FRR reports a new prefix that its policy rejects as a withdrawal, and every pre-policy route so unless the neighbour' +
  ' has `soft-reconfiguration inbound`; for exact counts, set that and add `bmp mirror` to its BMP target';
export const BEFORE_MIRROR =
  'FRR sent withdrawals before anything showed that it has a mirror; they are counted, but may be routes that its policy rejects';
export const MIRROR_LOST =
  'the router lost mirrored messages, so some updates are missing; raise its `bmp mirror buffer-limit`';

/** A mirror shows each KEEPALIVE, and by FRR's default a neighbour sends one each minute. */
export const MIRROR_WAIT = MINUTE + 10;

export const MIRRORED_MESSAGE = 0;
const INFORMATION = 1;
const MESSAGES_LOST = 1;
/** FRR sends its mirror first. So route monitoring shows what the mirror lost only after the mirror has gone on. */
const CATCHING_UP = 30 * MINUTE;

/** Whether a Route Mirroring message says that messages were lost (RFC 7854 §4.7). */
export const tellsOfLoss = (view: DataView, at: number, end: number): boolean =>
  [...bmp.itemsOf(view, at + bmp.PEER_BODY, end)].some(
    (item) => item.type === INFORMATION && item.end - item.start === 2 && view.getUint16(item.start) === MESSAGES_LOST,
  );

export function* prefixKeys({ withdrawn, mpWithdrawn, announced, mpAnnounced }: Update): Generator<string> {
  for (const nlri of [withdrawn, mpWithdrawn, announced, mpAnnounced])
    for (nlri.rewind(); nlri.next(); ) yield `${nlri.family} ${nlri.length} ${nlri.address}`;
}

/** One peer's mirror. */
export class Mirror {
  /** For a while after a loss: the prefixes that the mirror has shown since. */
  private afterLoss: { shown: Set<string>; until: number } | undefined;

  /** `lostAt` is the time of a notice that messages were lost. */
  constructor(lostAt?: number) {
    if (lostAt !== undefined) this.afterLoss = { shown: new Set(), until: lostAt + CATCHING_UP };
  }

  show(update: Update, time: number): void {
    if (this.afterLoss === undefined) return;
    if (time >= this.afterLoss.until) this.afterLoss = undefined;
    else for (const key of prefixKeys(update)) this.afterLoss.shown.add(key);
  }

  /** Whether an UPDATE of route monitoring only repeats the mirror. */
  hasShown(update: Update): boolean {
    const shown = this.afterLoss?.shown;
    return shown === undefined || [...prefixKeys(update)].every((key) => shown.has(key));
  }
}
