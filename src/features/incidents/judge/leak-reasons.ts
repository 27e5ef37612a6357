/** Why a surge on one link does or does not look like a leak. */
import { sum } from '../../../base/grouping.js';
import { HOUR } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { lengthOf } from '../../../output/words.js';
import { COLLECTOR } from '../findings.js';
import { FEWEST_ORIGINS, HELD, SURGE_ORIGINS } from '../measures.js';
import { type Reasons, reason, stepOf } from '../reasons.js';
import { type Court, most, ofPart } from './court.js';
import type { LinkCase } from './link-case.js';

const MANY_ORIGINS = 200;
const VERY_MANY_ORIGINS = 1000;
const LASTING = 5 * HOUR;

/** `valley` is what `valleyReasons` gave. */
export function leakReasons(
  { rows, lead, receiver, sender, start, end, seenUntil }: LinkCase,
  valley: Reasons,
  court: Court,
): Reasons {
  const { as } = court;
  const { origins, foreign_origins: foreign } = lead;
  const to = receiver === COLLECTOR ? 'the collector' : as(receiver);
  const passed = ofPart(
    lead,
    rows,
    court,
    `${as(sender)} passed ${to} unusual routes of ${counted(origins, 'origin')}.`,
  );
  // An earlier release did not time each origin.
  const held = most(rows, (row) => row.held_origins ?? (row.seen_until - row.start >= HELD ? row.origins : 0));
  const isSure = 2 * sum(rows, (row) => row.sure_routes) > sum(rows, (row) => row.routes);
  const isSurge = origins >= SURGE_ORIGINS;
  const isLasting = seenUntil - start > LASTING;
  const hasStayed = end === null && held > 0;
  const old = `No table shows that the peers lacked these routes before`;
  return [
    ...valley,
    isSurge
      ? reason('surge', passed, stepOf(origins, [MANY_ORIGINS, VERY_MANY_ORIGINS]))
      : origins >= FEWEST_ORIGINS && reason('several_origins', passed),
    isSurge &&
      !valley.some(Boolean) &&
      reason('may_be_failover', `A failover of ${to} to a backup provider would look the same.`),
    held >= FEWEST_ORIGINS && reason('held', `Routes of several origins stayed for ${lengthOf(HELD)} or more.`),
    held < Math.min(origins, FEWEST_ORIGINS) &&
      origins < VERY_MANY_ORIGINS &&
      reason(
        'brief',
        `On the way to ${to}, few origins ${end === null ? 'have so far ' : ''}stayed for ${lengthOf(HELD)}, as with the paths that follow a failure.`,
      ),
    origins < VERY_MANY_ORIGINS &&
      !rows.some((row) => row.has_table) &&
      reason('no_table', 'Without a RIB dump or a day of updates, these routes may only have been unseen.', true),
    2 * foreign < origins && reason('seen_before', `Most of these routes had been seen through ${as(sender)} before.`),
    !isSure && hasStayed && reason('standing', `${old}, and they stayed.`),
    !isSure && !hasStayed && origins < VERY_MANY_ORIGINS && reason('may_be_old', `${old}.`, true),
    isLasting && reason('lasting', 'The routes stayed for hours, as after a planned change.', true),
  ];
}
