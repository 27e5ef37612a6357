import { createHash } from 'node:crypto';
import { formatTime } from '../../../base/time.js';
import type { GuardedTargets } from '../../../features/path-filter/live/guarded-targets.js';
import type { Rejection } from '../../../features/path-filter/live/rejections.js';
import type { Report } from './alert-book.js';

const NOVELTIES = { origin: 'a new origin', prefix: 'a new prefix of a known origin', path: 'a new path' };
const MOST_TARGETS_NAMED = 20;

export function rejectionReport(
  { start, novelty, first, mostPeers, ending }: Rejection,
  targets: GuardedTargets,
): Report {
  const { pair, origin, owner } = first;
  const { collector, ip, asn } = owner.peer;
  const covered = targets.coveredBy(pair.prefix).slice(0, MOST_TARGETS_NAMED);
  const from = origin === null ? 'an AS_SET' : `AS${origin}`;
  return {
    id: `route-${createHash('sha256').update(`${pair.prefix} ${origin} ${start}`).digest('hex').slice(0, 16)}`,
    facts: {
      kind: 'rejected_route',
      start: formatTime(start),
      end: ending ? formatTime(ending.time) : null,
      prefix: pair.prefix,
      as_path: pair.path,
      peers: mostPeers,
      origin_asn: origin,
      new: novelty,
      targets: covered.map(({ text }) => text),
      collector,
      peer_ip: ip,
      peer_asn: asn,
      reason: ending?.reason ?? null,
      text: `Rejected route to ${pair.prefix} from ${from}, ${NOVELTIES[novelty]}, first from AS${asn} at ${ip}.`,
    },
  };
}
