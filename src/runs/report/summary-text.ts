import chalk, { type ChalkInstance } from 'chalk';
import { BgptraceError } from '../../base/errors.js';
import { sum } from '../../base/grouping.js';
import { CLASS_MEANINGS, CLASS_NAMES, type UpdateClass } from '../../base/update-classes.js';
import { prefixes } from '../../features/churn/reports/prefixes.js';
import { peers, summary } from '../../features/churn/reports/totals.js';
import { type Look, summaryLines } from '../../features/incidents/terminal.js';
import { gaps, inputs } from '../../features/inputs/reports.js';
import { sessions, transfers } from '../../features/sessions/reports/sessions.js';
import { type AsNames, namedAs } from '../../output/as-names.js';
import { counted, formatCount, formatShare, printable } from '../../output/cells.js';
import { alignedLines, commandLines, continued } from '../../output/terminal/lines.js';
import { shortened, wrapped } from '../../output/text-width.js';
import { briefLength, stamp } from '../../output/words.js';
import type { Filters } from '../../query/filters.js';
import type { ClassCounts } from '../../query/history-queries.js';
import { countedTime } from '../../query/observed.js';
import { Query, type ReportRequest } from '../../query/query.js';
import type { RowIn } from '../../query/report.js';
import { whyEmpty, withdrawalNotes } from '../../query/why-empty.js';
import type { Database } from '../../store/database.js';
import { scopeOf } from '../../store/route-scope.js';
import { reportRows } from './run-report.js';

const TOP = 5;
const WIDEST_BAR = 16;
const NARROWEST_BAR = 4;
const WIDEST_AS = 24;
const EIGHTHS = ' ▏▎▍▌▋▊▉';

const COLOURS: Record<UpdateClass, ChalkInstance> = {
  table_exchange: chalk.magenta,
  new: chalk.green,
  flap: chalk.red,
  nada: chalk.red,
  duplicate: chalk.yellow,
  spath: chalk.yellow,
  dpath: chalk.blue,
  unknown: chalk.gray,
  withdrawal: chalk.cyan,
  duplicate_withdrawal: chalk.yellow,
};

function bar(fraction: number, width: number): string {
  const eighths = fraction > 0 ? Math.max(1, Math.round(fraction * width * 8)) : 0;
  return ('█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim()).padEnd(width);
}

function spanLines(
  db: Database,
  { collector, start = 0, end = Number.POSITIVE_INFINITY }: Filters,
  width: number,
): string[] {
  return countedTime(new Query(db, { collector })).flatMap((span) => {
    const [first, last] = [Math.max(span.start, start), Math.min(span.end, end - 1)];
    if (first > last) return [];
    const name = printable(span.collector);
    const line = `${name}  ${stamp(first)} to ${stamp(last)} UTC (${briefLength(last + 1 - first)})`;
    return wrapped(line, width).map((part) =>
      part.startsWith(name) ? chalk.bold(name) + part.slice(name.length) : part,
    );
  });
}

/** The bars take what room the meanings leave. */
function classLines(classes: RowIn<typeof summary>[], width: number): string[] {
  const largest = Math.max(1, ...classes.map((row) => row.count));
  const cells = classes.map((row) => [row.class, formatCount(row.count), formatShare(row.share)]);
  const figures = alignedLines(cells, 'lrr', width);
  const room = width - figures[0].length - 2;
  const besideMeanings = room - 2 - Math.max(...Object.values(CLASS_MEANINGS).map(({ length }) => length));
  const hasMeanings = besideMeanings >= NARROWEST_BAR;
  const barWidth = Math.max(0, Math.min(WIDEST_BAR, hasMeanings ? besideMeanings : room));
  return classes.map(({ class: name, count }, i) => {
    const meaning = hasMeanings ? `  ${chalk.dim(CLASS_MEANINGS[name])}` : '';
    return figures[i] + (barWidth > 0 ? `  ${COLOURS[name](bar(count / largest, barWidth))}${meaning}` : '');
  });
}

type Noisy = [name: string, as: string, counts: ClassCounts & { updates: number }];

function noisiest(title: string, rows: Noisy[], total: number, width: number): string[] {
  const lines = rows.map(([name, as, counts]) => {
    const [most] = CLASS_NAMES.toSorted((a, b) => counts[b] - counts[a]);
    const { updates } = counts;
    const mostly = `${formatShare(counts[most] / updates)} ${most}`;
    return [printable(name), as, formatCount(updates), formatShare(updates / total), mostly];
  });
  return rows.length === 0
    ? []
    : ['', chalk.bold(title), ...alignedLines(lines, 'llrrl', width - 2).map((line) => `  ${line}`)];
}

/** None if the filters need a history that the database lacks: the rest of the summary is still worth having. */
function busiestPrefixes(db: Database, request: ReportRequest): RowIn<typeof prefixes>[] {
  try {
    return reportRows(db, prefixes, request);
  } catch (error) {
    if (error instanceof BgptraceError && error.code === 'no_history') return [];
    throw error;
  }
}

function asLabel(asns: string | number | null, names: AsNames | undefined): string {
  if (asns === null) return '';
  const [first, ...others] = String(asns).split(' ');
  const more = others.length > 0 ? ` and ${others.length} more` : '';
  return shortened(`AS${namedAs(Number(first), names)}`, WIDEST_AS - more.length, 1) + more;
}

/** An incident is of many peers and paths, so a summary that is narrowed to some of those has none. */
function incidentLines(db: Database, filters: Filters, look: Look): string[] {
  const { collector, start, end, prefix, originAsn, peerIp, peerAsn, ipVersion, asPath, community } = filters;
  if ((peerIp ?? peerAsn ?? ipVersion ?? asPath ?? community) !== undefined) return [];
  return ['', ...summaryLines(db, { collector, start, end, prefix, asn: originAsn }, look)];
}

function cautionLines(db: Database, { collector }: Filters, unknown: number, { width, suffix }: Look): string[] {
  const damage = sum(reportRows(db, inputs, { collector }), (row) => row.damage);
  const gapCount = reportRows(db, gaps, { collector }).length;
  const see = (what: string, report: string): string[] => {
    const command = `bgptrace report ${report}${suffix}`;
    const line = `${what}: see ${command}`;
    return line.length <= width ? [line] : [...wrapped(`${what}: see`, width), ...continued(command, width)];
  };
  const advice =
    `${counted(unknown, 'update is', 'updates are')} unknown for want of a starting table. To classify them, ` +
    `analyze the same files again into a new --db, together with a RIB dump (a bview or rib file) from their start.`;
  const cautions = [
    ...(unknown > 0 ? wrapped(advice, width) : []),
    ...(damage > 0 ? see(`${counted(damage, 'place')} in the inputs could not be read`, 'damage') : []),
    ...(gapCount > 0 ? see(`The inputs have ${counted(gapCount, 'gap')}`, 'gaps') : []),
  ];
  return cautions.length > 0 ? ['', ...cautions.map((line) => chalk.yellow(line))] : [];
}

function nextLines(hasTransfers: boolean, { width, suffix }: Look): string[] {
  const next = [
    ['report timeline', 'when it happened'],
    hasTransfers ? ['recovery resets', 'what the resets cost'] : ['report spikes', 'which AS links moved routes'],
    ['replay', 'what a path filter would have blocked'],
    ['report html', 'all of it as one page'],
  ];
  return [
    '',
    chalk.bold('Next'),
    ...commandLines(
      next.map(([command, what]) => [`bgptrace ${command}${suffix}`, what]),
      width,
    ),
  ];
}

/** The summary for people. */
export function summaryText(db: Database, { limit = TOP, ...filters }: ReportRequest, look: Look): string {
  const { width, asNames } = look;
  const classes = reportRows(db, summary, filters);
  const { peerIp, peerAsn, start, end, collector } = filters;
  const count = (name: UpdateClass): number => classes[CLASS_NAMES.indexOf(name)].count;
  const total = sum(classes, (row) => row.count);
  const senders = reportRows(db, peers, filters).filter(({ updates }) => updates > 0);
  const sent = reportRows(db, transfers, { collector, peerIp, peerAsn, start, end });
  const resets = reportRows(db, sessions, { collector, peerIp, peerAsn, start, end });
  const inferred = sent.filter(({ source }) => source === 'inferred').length;
  const severalCollectors = new Set(senders.map((row) => row.collector)).size > 1;
  const noisyPeers = senders
    .slice(0, limit)
    .map(
      (row): Noisy => [
        `${severalCollectors ? `${row.collector} ` : ''}${row.peer_ip}`,
        asLabel(row.peer_asn, asNames),
        row,
      ],
    );
  const noisyPrefixes = busiestPrefixes(db, { ...filters, limit }).map(
    (row): Noisy => [row.prefix, asLabel(row.origin_asns, asNames), row],
  );
  const resetsLine =
    sent.length + resets.length === 0
      ? `No session resets or table transfers${scopeOf(db) ? ' were logged' : ''}.`
      : `${counted(resets.length, 'session reset')} and ${counted(sent.length, 'table transfer')} (${inferred} inferred). ` +
        `Without transfers: ${counted(total - count('table_exchange'), 'update')}.`;
  const lines = [
    ...spanLines(db, filters, width),
    `${chalk.bold(counted(total, 'update'))} from ${counted(senders.length, 'peer')}`,
    ...[...(total === 0 ? whyEmpty(db, filters) : []), ...withdrawalNotes(filters)].flatMap((note) =>
      wrapped(printable(note), width),
    ),
    ...incidentLines(db, filters, look),
    '',
    ...classLines(classes, width),
    '',
    ...wrapped(resetsLine, width),
    ...noisiest('Noisiest peers', noisyPeers, total, width),
    ...noisiest('Noisiest prefixes', noisyPrefixes, total, width),
    ...cautionLines(db, filters, count('unknown'), look),
    ...nextLines(sent.length > 0, look),
  ];
  return `${lines.join('\n')}\n`;
}
