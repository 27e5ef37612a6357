/** Sentences on what an answer cannot show, and on why one is empty. */
import { formatTime } from '../../../base/time.js';
import { counted } from '../../../output/cells.js';
import { filtersAttributes, matchesPeer } from '../../../query/filters.js';
import { withdrawalNotes } from '../../../query/why-empty.js';
import * as layout from '../format/layout.js';
import { someOf, whyEmpty, whyOutOfScope } from '../notes.js';
import { inRange } from '../reader/history.js';
import { Scan } from '../reader/scan.js';
import { comparePeers, type HistoryPeer } from '../reader/segment.js';

import { FOREVER } from '../sessions.js';
import type { ViewName } from './columns.js';
import { type Stretch, stretchesByPrefix } from './stretches.js';
import type { Subject } from './subject.js';

const PEERS_NAMED = 3;

/** The peers that the filters ask about, and that have had a session. */
export function peersOf({ history, filters }: Subject): HistoryPeer[] {
  return history.peers.filter((peer) => peer.isActive && matchesPeer(filters, peer));
}

/** The peers that have any row for the subject's prefixes. */
function peersHeard(subject: Subject): Set<HistoryPeer> {
  const heard = new Set<HistoryPeer>();
  const kinds = (kind: number): boolean => layout.setsRoute(kind) || layout.endsRoute(kind);
  const scan = new Scan(subject.history, { ...subject.selection, start: undefined, kinds, depth: 'kinds' });
  for (const { segment, words, size, prefixes } of scan.blocks()) {
    const isIncluded = prefixes.map((prefix) => subject.includes(prefix));
    for (let at = 0; at < size * layout.ROW_WORDS; at += layout.ROW_WORDS)
      if (isIncluded[words[at + layout.PREFIX]])
        heard.add(segment.peers[words[at + layout.PEER_AND_KIND] >> layout.KIND_BITS]);
  }
  return heard;
}

function unknownTables(subject: Subject, heard: Set<HistoryPeer> | undefined): string[] {
  const { sessions, filters } = subject;
  const peers = peersOf(subject);
  const late = peers.filter((peer) => sessions.firstKnown(peer) > (subject.periodOf(peer.collector)?.start ?? 0));
  if (late.length === 0) return [];
  const seen = heard ?? peersHeard(subject);
  const silent = late
    .filter((peer) => sessions.firstKnown(peer) >= (filters.end ?? FOREVER) && !seen.has(peer))
    .sort(comparePeers);
  const isAlone = ({ asn }: HistoryPeer): boolean => peers.filter((peer) => peer.asn === asn).length === 1;
  const nameOf = (peer: HistoryPeer): string => `AS${peer.asn}${isAlone(peer) ? '' : ` (${peer.ip})`}`;
  const names = someOf(silent.map(nameOf), PEERS_NAMED);
  const whose = late.length === peers.length ? '' : ` for ${late.length} of the ${peers.length} peers`;
  const unseen = `With no RIB dump at the start${whose}, a route shows only from its first update.`;
  if (silent.length === 0 || silent.length === peers.length) return [unseen];
  return [`${unseen} Nothing is known from ${counted(silent.length, 'peer')}: ${names}.`];
}

function holes({ history, filters, period }: Subject): string[] {
  const lack = history.lacks(filters);
  const gaps = history.gaps.filter((gap) => inRange({ ...filters, start: period.start + 1 }, gap));
  const first =
    gaps[0] && `${gaps.length > 1 ? 'the first ' : ''}from ${formatTime(gaps[0].start)} to ${formatTime(gaps[0].end)}`;
  return [
    ...(lack ? [`${lack}.`] : []),
    ...(first
      ? [`The inputs have ${counted(gaps.length, 'gap')}, ${first}; routes are taken to stay as they were in a gap.`]
      : []),
  ];
}

/** A sentence if a scoped database has only a part of what is asked for. */
export function partNotes({ isPartial, target, prefixes }: Subject): string[] {
  if (!isPartial) return [];
  if (target.prefix) return [`Only a part of ${target.name} is in scope; other routes inside it are missing.`];
  return [
    `Of ${target.name}, this shows only the ${counted(prefixes.length, 'prefix', 'prefixes')} in scope; it may have others.`,
  ];
}

/** For an answer that has rows. `heard` spares a second reading, if the caller knows the peers that have any. */
export function caveats(subject: Subject, view: ViewName, heard?: Set<HistoryPeer>): string[] {
  return [
    ...holes(subject),
    ...(view === 'updates' ? withdrawalNotes(subject.filters) : unknownTables(subject, heard)),
  ];
}

function hasOwnRoute(subject: Subject): boolean {
  const isOwn = ({ entry }: Stretch): boolean =>
    (subject.target.asn ?? entry.originAsn) === entry.originAsn && subject.passes(entry);
  for (const { stretches } of stretchesByPrefix(subject)) if (stretches.some(isOwn)) return true;
  return false;
}

export function whyNoRows(subject: Subject, view: ViewName): string[] {
  const { history, filters, target, period, selection } = subject;
  const outOfScope = whyOutOfScope(history, filters);
  if (outOfScope) return [outOfScope];
  const rest = [...holes(subject), ...unknownTables(subject, new Set())];
  const time = `from ${formatTime(period.start)} to ${formatTime(period.end - 1)}`;
  const noneOwn = `No peer had a route originated by ${target.name} ${time}. Routes that it only passes on do not count.`;
  if (subject.prefixes.length === 0) return [noneOwn, ...rest];
  if (view === 'neighbours' && hasOwnRoute(subject))
    return [
      'No route shows a neighbour: each came from a peer that is its origin, or has an AS_SET in that place.',
      ...rest,
    ];
  if (view === 'neighbours' && target.asn !== undefined && !filtersAttributes(filters)) return [noneOwn, ...rest];
  const asked = { ...selection, originAsn: filters.originAsn, start: view === 'updates' ? filters.start : undefined };
  const what = view === 'updates' ? 'sent an update for' : 'had a route to';
  const nothing = `No peer ${what} ${target.name}${subject.exact ? '' : ', or a prefix inside or around it,'} ${time}.`;
  const why = whyEmpty(history, asked, { widen: 'leave out --exact', nothing, listsWithdrawals: view === 'updates' });
  return [why, ...rest];
}
