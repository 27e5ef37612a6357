import { formatTime } from '../../../base/time.js';
import { DPATH, NADA, SPATH, type UpdateClass, WITHDRAWAL } from '../../../base/update-classes.js';
import { FAMILY_NAMES } from '../../../formats/bgp/family.js';
import type { RowOf } from '../../../output/columns.js';
import { filtersAttributes } from '../../../query/filters.js';
import * as layout from '../format/layout.js';
import { entriesByTime } from '../reader/by-time.js';
import type { Entry } from '../reader/entry.js';
import { comparePeers } from '../reader/segment.js';
import type { UPDATES_COLUMNS } from './columns.js';
import { differences, haveSamePath } from './differences.js';
import { communityCell, peerCells } from './routes.js';
import type { Subject } from './subject.js';

const CHANGING = [NADA, SPATH, DPATH];

function rowOf(entry: Entry, before: Entry | undefined): RowOf<typeof UPDATES_COLUMNS> {
  const { kind, prefix, announces } = entry;
  const old = kind === WITHDRAWAL ? entry : CHANGING.includes(kind) ? before : undefined;
  const hasOldPath = old && old.rest !== 0 && !(announces && haveSamePath(old, entry));
  return {
    time: formatTime(entry.time),
    ...peerCells(entry),
    family: FAMILY_NAMES[prefix.family],
    prefix: prefix.text,
    path_id: entry.pathId || null,
    class: entry.updateClass as UpdateClass,
    as_path: announces ? entry.pathText : null,
    origin_asn: entry.originAsn || null,
    communities: announces ? communityCell(entry) : null,
    changed: (announces && old && differences(old, entry)) || null,
    old_as_path: hasOldPath ? old.pathText : null,
  };
}

/** As in the counts, a withdrawal has the origin of its route, and passes no other filter on attributes unless asked. */
function passes({ filters, passes }: Subject, entry: Entry): boolean {
  const { asPath, community, withWithdrawals } = filters;
  const mayPass = entry.announces || !(asPath ?? community) || (withWithdrawals === true && entry.kind === WITHDRAWAL);
  return !filtersAttributes(filters) || (mayPass && passes(entry));
}

/** By time. What came before the start is read too, since an update is compared with it. */
export function* updateRows(subject: Subject): Generator<RowOf<typeof UPDATES_COLUMNS>> {
  const starts = new Map(subject.covered.map(({ collector }) => [collector, subject.periodOf(collector)?.start ?? 0]));
  if (starts.size === 0 || subject.prefixes.length === 0) return;
  const kinds = (kind: number): boolean => layout.isUpdate(kind) || layout.setsRoute(kind);
  const lastOfRoute = new Map<string, Entry>();
  const second: Entry[] = [];
  function* flush(): Generator<RowOf<typeof UPDATES_COLUMNS>> {
    for (const entry of second.splice(0).sort((a, b) => a.prefix.compare(b.prefix) || comparePeers(a.peer, b.peer))) {
      const { peer, prefix, kind, time } = entry;
      const route = `${peer.number} ${prefix.family} ${prefix.text} ${entry.pathId}`;
      const isAsked = layout.isUpdate(kind) && time >= (starts.get(peer.collector) ?? Number.POSITIVE_INFINITY);
      if (isAsked && passes(subject, entry)) yield rowOf(entry, lastOfRoute.get(route));
      if (entry.rest !== 0) lastOfRoute.set(route, entry);
    }
  }
  for (const entry of entriesByTime(subject.history, {
    ...subject.selection,
    start: undefined,
    kinds,
    depth: 'routes',
  })) {
    if (second[0]?.time !== entry.time) yield* flush();
    if (subject.includes(entry.prefix)) second.push(entry);
  }
  yield* flush();
}
