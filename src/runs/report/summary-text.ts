import chalk, { type ChalkInstance } from 'chalk';
import { formatDuration, formatTime } from '../../base/time.js';
import { CLASS_MEANINGS, type UpdateClass } from '../../base/update-classes.js';
import { counted, formatCount, formatShare, printable } from '../../output/cells.js';
import type { Row } from '../../output/table.js';
import { Query, type ReportRequest } from '../../query/query.js';
import type { Database } from '../../store/database.js';
import type { ReportName } from './catalog.js';
import { runReport } from './run-report.js';

const TOP = 5;
const BAR_WIDTH = 16;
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

function bar(fraction: number): string {
  const eighths = fraction > 0 ? Math.max(1, Math.round(fraction * BAR_WIDTH * 8)) : 0;
  return ('█'.repeat(eighths >> 3) + EIGHTHS[eighths & 7].trim()).padEnd(BAR_WIDTH);
}

/** Lines of cells, each column padded on the side that `sides` gives: l or r. */
function aligned(lines: string[][], sides: string): string[] {
  const widths = [...sides].map((_, i) => Math.max(...lines.map((cells) => cells[i].length)));
  return lines.map((cells) =>
    cells.map((cell, i) => (sides[i] === 'r' ? cell.padStart(widths[i]) : cell.padEnd(widths[i] ?? 0))).join('  '),
  );
}

function spanLines(db: Database, { collector, start = 0, end = Number.POSITIVE_INFINITY }: ReportRequest): string[] {
  const query = new Query(db, { collector });
  const spans = query.rows<{ collector: string; first: number; last: number }>(
    `SELECT name AS collector, min(start) AS first, max(end) AS last FROM spans JOIN collectors ON id = collector_id
     WHERE ${query.where()} GROUP BY name ORDER BY name`,
  );
  return spans.flatMap((span) => {
    const [first, last] = [Math.max(span.first, start), Math.min(span.last, end - 1)];
    const [from, to] = [first, last].map((time) => formatTime(time).replace('T', ' ').slice(0, -1));
    return first > last
      ? []
      : [`${chalk.bold(printable(span.collector))}  ${from} to ${to} UTC (${formatDuration(last + 1 - first, 2)})`];
  });
}

function classLines(classes: Row[]): string[] {
  const largest = Math.max(1, ...classes.map((row) => Number(row.count)));
  const figures = classes.map((row) => [
    String(row.class),
    formatCount(Number(row.count)),
    formatShare(Number(row.share)),
  ]);
  return aligned(figures, 'lrr').map((line, i) => {
    const name = classes[i].class as UpdateClass;
    return `${line}  ${COLOURS[name](bar(Number(classes[i].count) / largest))}  ${chalk.dim(CLASS_MEANINGS[name])}`;
  });
}

function noisiest(title: string, rows: Row[], total: number, label: (row: Row) => string[]): string[] {
  const lines = rows.map((row) => {
    const [most] = (Object.keys(CLASS_MEANINGS) as UpdateClass[]).sort((a, b) => Number(row[b]) - Number(row[a]));
    const updates = Number(row.updates);
    return [
      ...label(row).map(printable),
      formatCount(updates),
      formatShare(updates / total),
      `${formatShare(Number(row[most]) / updates)} ${most}`,
    ];
  });
  return rows.length === 0 ? [] : ['', chalk.bold(title), ...aligned(lines, 'llrr').map((line) => `  ${line}`)];
}

function originLabel({ origin_asns }: Row): string {
  const [first, ...others] = String(origin_asns ?? '').split(' ');
  return first === '' ? '' : `AS${first}${others.length > 0 ? ` and ${others.length} more` : ''}`;
}

/** The summary for a terminal. `suffix` is what a suggested command needs to find this database. */
export function summaryText(db: Database, request: ReportRequest, suffix: string): string {
  const { limit = TOP, ...filters } = request;
  const { ipVersion, peerIp, peerAsn, start, end, collector } = filters;
  const rows = (name: ReportName, narrowed: ReportRequest): Row[] => runReport(db, name, narrowed).rows;
  const classes = rows('summary', filters);
  const count = (name: UpdateClass): number => Number(classes.find((row) => row.class === name)?.count);
  const total = classes.reduce((sum, row) => sum + Number(row.count), 0);
  const peers = rows('peers', filters).filter(({ updates }) => Number(updates) > 0);
  const transfers = rows('transfers', { ...filters, ipVersion: undefined });
  const resets = rows('sessions', { ...filters, ipVersion: undefined });
  const inferred = transfers.filter(({ source }) => source === 'inferred').length;
  const damage = rows('inputs', { collector }).reduce((sum, row) => sum + Number(row.damage), 0);
  const gaps = rows('gaps', { collector });
  // Counts by prefix are kept over all peers and all time.
  const isWhole = [peerIp, peerAsn, start, end].every((filter) => filter === undefined);
  const severalCollectors = new Set(peers.map((row) => row.collector)).size > 1;

  const lines = [
    ...spanLines(db, filters),
    `${chalk.bold(counted(total, 'update'))} from ${counted(peers.length, 'peer')}`,
    '',
    ...classLines(classes),
    '',
    transfers.length + resets.length === 0
      ? 'No session resets or table transfers.'
      : `${counted(resets.length, 'session reset')} and ${counted(transfers.length, 'table transfer')} (${inferred} inferred). ` +
        `Without transfers: ${counted(total - count('table_exchange'), 'update')}.`,
    ...noisiest('Noisiest peers', peers.slice(0, limit), total, (row) => [
      `${severalCollectors ? `${row.collector} ` : ''}${row.peer_ip}`,
      `AS${row.peer_asn}`,
    ]),
    ...noisiest('Noisiest prefixes', isWhole ? rows('prefixes', { collector, ipVersion, limit }) : [], total, (row) => [
      String(row.prefix),
      originLabel(row),
    ]),
  ];
  const cautions = [
    count('unknown') > 0 &&
      `${counted(count('unknown'), 'update is', 'updates are')} unknown for want of a starting table. Add the RIB dump (bview or rib\n` +
        'file) from before the first update to the inputs, or let --collector and --start fetch it.',
    damage > 0 && `${counted(damage, 'place')} in the inputs could not be read: see bgptrace report damage${suffix}`,
    gaps.length > 0 && `The inputs have ${counted(gaps.length, 'gap')}: see bgptrace report gaps${suffix}`,
  ].filter((caution) => caution !== false);
  const next = [
    ['report timeline', 'when it happened'],
    transfers.length > 0
      ? ['recovery resets', 'what the resets cost']
      : ['report spikes', 'which AS links moved routes'],
    ['replay', 'what a path filter would have blocked'],
    ['report html --output report.html', 'all of it as one page'],
  ].map(([command, what]) => [`  bgptrace ${command}${suffix}`, what]);
  if (cautions.length > 0) lines.push('', ...cautions.map((caution) => chalk.yellow(caution)));
  lines.push('', chalk.bold('Next'), ...aligned(next, 'l'));
  return `${lines.join('\n')}\n`;
}
