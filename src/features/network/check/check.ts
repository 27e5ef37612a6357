/** The alerts that a network file would have raised on a database's history. */
import { BgptraceError } from '../../../base/errors.js';
import { formatTime } from '../../../base/time.js';
import { requireInScope } from '../../../query/route-scope.js';
import type { Database } from '../../../store/database.js';
import { whyOutOfScope } from '../../history/notes.js';
import { historyOf } from '../../history/of-snapshot.js';
import type { History } from '../../history/reader/history.js';
import { monitoredUntil } from '../live/stored.js';
import type { Network } from '../network.js';
import type { Report } from '../rules/inputs.js';
import { TABLE_TIME } from '../rules/kinds/visibility.js';
import { Rules } from '../rules/rules.js';
import { Reach } from './reach.js';
import { rowGiver, rowsOf, wantedPrefixes } from './routes.js';
import { surroundingsOf } from './surroundings.js';

export interface CheckQuestion {
  start?: number;
  end?: number;
  /** Also what was held back. */
  all?: boolean;
}

export interface Check {
  /** The last report of each, by start. */
  alerts: Report[];
  /** The first second that was checked, and the one after the last. */
  start: number;
  end: number;
  /** What the database could not show. */
  caveats: string[];
}

function scopeCaveats({ scope, database }: History, { asns, prefixes }: Network): string[] {
  requireInScope(
    database,
    scope,
    prefixes.map(({ prefix }) => prefix),
  );
  if (!scope) return [];
  const alsoForeign = asns.every((asn) => scope.origins.includes(asn)) ? '' : ', and nor could foreign_prefix';
  return [
    `${database} lacks the routes that your ASes only carry, so leaks of those and customers' limits could not be checked${alsoForeign}`,
  ];
}

/** The rules always start where the history does, since an alert depends on what came before it. */
export function checkNetwork(db: Database, network: Network, question: CheckQuestion = {}): Check {
  const history = historyOf(db);
  const range = { start: question.start, end: question.end };
  const why = whyOutOfScope(history, range);
  if (why) throw new BgptraceError(why.replace(/^Nothing/, 'nothing').replace(/\.$/, ''), { code: 'not_found' });
  const caveats = scopeCaveats(history, network);
  const covered = history.covered({ end: question.end });
  const first = Math.min(...covered.map((span) => span.start));
  const last = Math.max(monitoredUntil(db), ...history.spans.map((span) => span.end));
  const start = Math.max(first, Math.ceil(question.start ?? first));
  const end = Math.min(last + 1, Math.ceil(question.end ?? last + 1));
  const lack = history.lacks(range);
  if (lack) caveats.push(lack);
  else if (Math.ceil(question.start ?? start) < start || (question.end ?? end) > end)
    caveats.push(`${db.name} covers this time only from ${formatTime(start)} to ${formatTime(end - 1)}`);

  const rules = new Rules(network, first, { explains: question.all });
  const { events, vantageOf, caveats: more } = surroundingsOf(db, history, { start: first, end }, { start, end });
  const wanted = wantedPrefixes(history, rules, vantageOf, end);
  const reach = new Reach(rules, wanted, db.name);
  const alerts = new Map<string, Report>();
  const keep = (report: Report): void => {
    const isBefore = report.facts.end !== null && report.facts.end < formatTime(start);
    if (isBefore) alerts.delete(report.id);
    else alerts.set(report.id, report);
    if (report.facts.start >= formatTime(start)) reach.noteOutage(report);
  };
  events.push({ time: Math.max(start, first + TABLE_TIME), apply: () => reach.note('at the start') });
  events.sort((a, b) => a.time - b.time);
  let next = 0;
  const runTo = (time: number): void => {
    for (; next < events.length && events[next].time <= Math.min(time, end - 1); next++) {
      rules.advance(events[next].time).forEach(keep);
      events[next].apply(rules);
    }
    rules.advance(time).forEach(keep);
  };
  const give = rowGiver(rules, vantageOf);
  let now = Number.NEGATIVE_INFINITY;
  for (const entry of rowsOf(history, wanted, end)) {
    if (entry.time > now) runTo(entry.time);
    now = entry.time;
    give(entry);
  }
  runTo(end);
  reach.note('at the end');
  rules.current().forEach(keep);
  const order = ({ facts, id }: Report): string => `${facts.start} ${id}`;
  return {
    alerts: [...alerts.values()].sort((a, b) => (order(a) < order(b) ? -1 : 1)),
    start,
    end,
    caveats: [
      ...caveats,
      ...reach.caveats(end <= last ? end : undefined, history.peers.filter(({ isActive }) => isActive).length),
      ...more,
    ],
  };
}
