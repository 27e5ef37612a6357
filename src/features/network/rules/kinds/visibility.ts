import { DAY, HOUR, MINUTE } from '../../../../base/time.js';
import { counted } from '../../../../output/cells.js';
import type { ListedPrefix } from '../../network.js';
import { type Sign, titled } from '../sign.js';
import { type Holder, type Peer, type Sight, type Slot, versionOf } from '../tables.js';
import { hasAllowedOrigin } from './wrong-origin.js';

/** A session that came up has sent its table by then, if nothing shows its end sooner. */
export const TABLE_TIME = 10 * MINUTE;
/** A peer usually has a prefix once it has had it for this long, and until it has lacked it for a day. */
const USUAL_AFTER = HOUR;
const USUAL_FOR = DAY;
/** A prefix that only a peer or two of many ever had was not in the global table. */
const FEWEST_LOSSES = 3;

export interface Audience {
  /** The collectors' peers that are up, and whose tables we know. */
  known: number;
  /** For each IP version, the peers that have shown some of our routes, but not their tables. */
  unknown: [Peer[], Peer[]];
}

export const newSight = (time: number): Sight => ({
  firstSeen: time,
  holders: new Map(),
  state: 'seen',
  have: 0,
  lack: 0,
});

export const isUsual = (holder: Holder, time: number): boolean => holder.isUsual || time - holder.since >= USUAL_AFTER;

/** Whether its table has had the time to come, or has been seen to end. */
export const hasSentTable = ({ changedAt, sentAt }: Peer, version: number, time: number): boolean =>
  time - changedAt >= TABLE_TIME || (sentAt?.[version] ?? -1) >= changedAt;

/** Only a route with a right origin and path makes a peer usual, so the end of a hijack or a leak takes nothing away. */
function noteHolders(slot: Slot, listed: ListedPrefix, time: number): void {
  const version = versionOf(slot.prefix);
  for (const [peer, routes] of slot.routes) {
    const holder = slot.sight?.holders.get(peer);
    if (holder) holder.lostAt = null;
    const good = routes.find(({ path, isSuspect }) => !path.isInternal && !isSuspect && hasAllowedOrigin(listed, path));
    if (!good && holder && !holder.isUsual) {
      holder.isUsual = isUsual(holder, time);
      if (!holder.isUsual) slot.sight?.holders.delete(peer);
    }
    if (!good) continue;
    slot.sight ??= newSight(time);
    if (holder) continue;
    const isEarly = time - slot.sight.firstSeen < USUAL_AFTER || time - (peer.firstShown[version] ?? time) < TABLE_TIME;
    slot.sight.holders.set(peer, { since: time, lostAt: null, isUsual: isEarly });
  }
}

/** Brings a listed prefix's counts up to date, and says whether it is lost. */
export function isLost(slot: Slot, listed: ListedPrefix, audience: Audience, time: number): boolean {
  noteHolders(slot, listed, time);
  const { sight } = slot;
  if (!sight) return false;
  const wasLost = sight.state !== 'seen';
  let [have, lack, lackKnown] = [0, 0, 0];
  for (const [peer, holder] of sight.holders) {
    const routes = slot.routes.get(peer);
    const isListening = peer.isUp && peer.isHeard;
    if (routes) {
      if (isListening && routes.some(({ isStale }) => !isStale)) have++;
      continue;
    }
    if (holder.lostAt === null) Object.assign(holder, { isUsual: isUsual(holder, time), lostAt: time });
    const lostAt = holder.lostAt as number;
    if (!holder.isUsual || (!wasLost && time - lostAt > USUAL_FOR)) sight.holders.delete(peer);
    // A loss does not end because those who showed it went away.
    else if (
      wasLost ||
      (isListening && (lostAt > peer.changedAt || hasSentTable(peer, versionOf(slot.prefix), time)))
    ) {
      lack++;
      lackKnown += Number(peer.hasTable);
    }
  }
  Object.assign(sight, { have, lack });
  if (lack === 0) return wasLost && have === 0;
  const { minVisibility } = listed.thresholds;
  if (wasLost) return have < minVisibility * (have + lack);
  return isLoss(slot, minVisibility, audience, [have, lack, lackKnown]);
}

/** Whether it would be lost if all of its peers withdrew it. */
export function isWatched(slot: Slot, listed: ListedPrefix, audience: Audience, time: number): boolean {
  if (slot.sight && slot.sight.state !== 'seen') return true;
  const usual = [...(slot.sight?.holders ?? [])].filter(([, holder]) => isUsual(holder, time));
  const known = usual.filter(([peer]) => peer.hasTable);
  return isLoss(slot, listed.thresholds.minVisibility, audience, [0, usual.length, known.length]);
}

function isLoss(
  { prefix, sight }: Slot,
  minVisibility: number,
  audience: Audience,
  [have, lack, lackKnown]: number[],
): boolean {
  // A peer whose table we have not seen may well have it.
  const mayHave = have + audience.unknown[versionOf(prefix)].filter((peer) => !sight?.holders.has(peer)).length;
  const isEnough = lack >= FEWEST_LOSSES || (lackKnown > 0 && 2 * lackKnown >= audience.known);
  return isEnough && mayHave < minVisibility * (mayHave + lack);
}

export function visibility(listed: ListedPrefix, { have, lack }: Sight, origin: number | null): Sign {
  const { minVisibility, lostFor } = listed.thresholds;
  const name = titled(listed.text, listed);
  return {
    kind: 'visibility',
    severity: 'critical',
    cause: '',
    text:
      `${name} is seen at ${have} of the ${counted(have + lack, 'peer')} that usually ${have + lack === 1 ? 'has' : 'have'} it. ` +
      `At least ${Math.round(100 * minVisibility)}% should have it.`,
    over: `${name} is visible again`,
    prefix: listed.text,
    origin: origin ?? undefined,
    peers: lack,
    after: lostFor,
  };
}
