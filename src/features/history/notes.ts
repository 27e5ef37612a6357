/** Sentences on why an answer is empty. */
import { formatTime } from '../../base/time.js';
import { counted } from '../../output/cells.js';
import { listOf } from '../../output/words.js';
import {
  type Filters,
  filtersAttributes,
  matchesCollector,
  matchesPeer,
  withAnyAttributes,
} from '../../query/filters.js';
import * as layout from './format/layout.js';
import type { History } from './reader/history.js';
import { Scan } from './reader/scan.js';

const PREFIXES_NAMED = 3;

export function someOf(items: string[], most: number): string {
  return listOf(items.length > most + 1 ? [...items.slice(0, most), `${items.length - most} more`] : items);
}

/** What is wrong with the filters on collectors, times and peers, if they leave nothing of the history. */
export function whyOutOfScope(history: History, filters: Filters): string | undefined {
  const { database } = history;
  const spans = history.spans.filter(({ collector }) => matchesCollector(filters, collector));
  if (spans.length === 0) return `${database} has counted nothing yet.`;
  if (history.covered(filters).length === 0) {
    const lack = history.lacks(filters);
    const end = Math.max(...spans.map((span) => span.end));
    return lack
      ? `${lack}.`
      : `Nothing was counted in this time; ${database} runs from ${formatTime(spans[0].start)} to ${formatTime(end)}.`;
  }
  return history.peers.some((peer) => matchesPeer(filters, peer))
    ? undefined
    : `${database} has no such peer; \`bgptrace report peers\` lists them.`;
}

function survey(
  history: History,
  filters: Filters,
  kinds: (kind: number) => boolean,
): { rows: number; prefixes: string[] } {
  const prefixes = new Set<string>();
  let rows = 0;
  for (const block of new Scan(history, { ...filters, kinds, depth: 'kinds' }).blocks()) {
    rows += block.size;
    for (const { text } of block.prefixes) prefixes.add(text);
  }
  return { rows, prefixes: [...prefixes] };
}

/** How another command than `dump` words its reasons. */
interface Wording {
  /** The advice for when only more- or less-specifics were seen. */
  widen?: string;
  /** What to say when no filter is to blame. */
  nothing?: string;
  listsWithdrawals?: boolean;
}

export function whyEmpty(history: History, filters: Filters, wording: Wording = {}): string {
  const { widen, nothing, listsWithdrawals = true } = wording;
  const outOfScope = whyOutOfScope(history, filters);
  if (outOfScope) return outOfScope;
  const anyAttributes = withAnyAttributes(filters);
  const isRoute = (kind: number): boolean => !layout.isSessionEvent(kind);
  const isUnseen = filters.prefix !== undefined && survey(history, anyAttributes, isRoute).rows === 0;
  if (filtersAttributes(filters) && !isUnseen) {
    const { rows } = survey(history, anyAttributes, layout.isWithdrawal);
    const dropped =
      ` That filter also dropped ${counted(rows, 'withdrawal')}, since those have no attributes; ` +
      `--with-withdrawals keeps the withdrawals of routes that matched.`;
    return `No route passes the filter on attributes.${rows > 0 && listsWithdrawals && !filters.withWithdrawals ? dropped : ''}`;
  }
  for (const [name, option, flag] of [
    ['more', 'includeSub', '--include-sub'],
    ['less', 'includeSuper', '--include-super'],
  ] as const) {
    const wider = isUnseen && !filters[option] && survey(history, { ...anyAttributes, [option]: true }, isRoute);
    if (wider && wider.rows > 0)
      return `Only ${name}-specifics were seen: ${someOf(wider.prefixes, PREFIXES_NAMED)}. To see them, ${widen ?? `add ${flag}`}.`;
  }
  const covered = history.covered(filters);
  const end = Math.max(...covered.map((span) => span.end));
  return nothing ?? `Nothing matches from ${formatTime(covered[0].start)} to ${formatTime(end)}.`;
}
