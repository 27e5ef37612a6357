import { DAY, HOUR, MINUTE } from '../../../base/time.js';
import { CLASS_MEANINGS, CLASS_NAMES, type UpdateClass } from '../../../base/update-classes.js';
import { counted, formatCount } from '../../../output/cells.js';
import type { Row } from '../../../output/columns.js';
import { gridOf } from '../../../output/page/grid.js';
import { type Block, type Figure, type Finding, type Section, text } from '../../../output/page/model.js';
import { listOf, per, secondsOf, sentences, shareOf, stamp } from '../../../output/words.js';
import { type Scope, total } from '../../../query/page-scope.js';
import { timeline as timelineReport } from '../reports/timeline.js';
import { burstFinding } from './burst.js';
import { classColumns, classesIn, classLegend } from './class-bars.js';

const WEEK = 7 * DAY;
const BINS = [...[1, 2, 5, 10, 15, 30].map((n) => n * MINUTE), ...[1, 2, 3, 6, 12].map((n) => n * HOUR)];
const MOST_BINS = 150;
/** Days are what readers think in, so a year keeps them. */
const MOST_DAYS = 400;

/** A burst is looked for in finer bins than are drawn, since a leak of a few minutes hardly shows in half an hour. */
const BURST_BIN = 5 * MINUTE;
const MOST_BURST_BINS = 10_000;

const burstBinFor = (length: number): number =>
  BINS.find((size) => size >= BURST_BIN && length / size <= MOST_BURST_BINS) ?? DAY;

function binFor(length: number): number {
  const longer = length / DAY <= MOST_DAYS ? DAY : Math.ceil(length / MOST_DAYS / WEEK) * WEEK;
  return BINS.find((size) => length / size <= MOST_BINS) ?? longer;
}

type Totals = Record<UpdateClass | 'updates', number>;

function noiseFinding(sums: Totals): Finding {
  const { updates, unknown } = sums;
  const parts = (...all: [number, string][]): string =>
    listOf(
      all
        .filter(([count]) => count > 0)
        .sort(([a], [b]) => b - a)
        .map(([count, what]) => `${shareOf(count, updates)} ${what}`),
    );
  const repeats = sums.duplicate + sums.duplicate_withdrawal;
  const noise = repeats + sums.table_exchange;
  const noisy = parts(
    [repeats, 'repeated what the peer had already said'],
    [sums.table_exchange, 'were part of a whole table being sent'],
  );
  const others = parts(
    [updates - noise - sums.spath - unknown, 'added, moved or withdrew a route'],
    [sums.spath, 'changed attributes but not the AS path'],
    [unknown, 'had no earlier route to compare with'],
  );
  const all = counted(updates, 'update');
  return {
    headline:
      noise > 0
        ? `${unknown > 0 ? 'At least ' : ''}${shareOf(noise, updates)} of the ${all} were noise.`
        : `No noise was found in the ${all}.`,
    detail: sentences(
      noisy && `${repeats > 0 && sums.table_exchange > 0 ? `That is, ${noisy}` : noisy.replace(/^\S+/, 'They')}.`,
      others && (noisy ? `Another ${others}.` : `${others}.`),
    ),
  };
}

function timeline(scope: Scope, rows: Row[], bin: number, title: string): Figure {
  const classes = classesIn(rows);
  const timeOf = (row: Row): string => stamp(secondsOf(row.time), bin < DAY ? 16 : 10);
  const bins = rows.map((row) => ({
    start: Math.max(scope.span.start, secondsOf(row.time)),
    end: Math.min(scope.span.end, secondsOf(row.time) + bin),
    tip: `${timeOf(row)}: ${counted(Number(row.updates), 'update')}`,
  }));
  const series = classes.map((colour) => ({ colour, values: rows.map((row) => Number(row[colour])) }));
  const { span, gaps } = scope;
  return {
    type: 'figure',
    title,
    chart: { type: 'stack', span, unit: `Updates per ${per(bin)}`, bins, series, gaps },
    legend: [
      ...classLegend(classes),
      ...(gaps.length > 0 ? [{ colour: 'gap', label: 'gap in the input' } as const] : []),
    ],
    numbers: gridOf(rows, [['From (UTC)', timeOf, 'name'], ...classColumns(classes)]),
  };
}

function totalsTable(sums: Totals, classes: UpdateClass[], title: string): Block {
  const grid = gridOf<UpdateClass | 'updates'>(
    [...classes, 'updates'],
    [
      ['Class', (name) => (name === 'updates' ? 'All' : name), 'name'],
      ['Updates', (name) => sums[name]],
      ['Share', (name) => shareOf(sums[name], sums.updates)],
      ['Meaning', (name) => (name === 'updates' ? ' ' : CLASS_MEANINGS[name]), 'prose'],
    ],
  );
  return { type: 'table', title, grid: { ...grid, colours: classes } };
}

const totalsOf = (rows: Row[]): Totals =>
  Object.fromEntries(['updates', ...CLASS_NAMES].map((name) => [name, total(rows, name)])) as Totals;

export function updatesSection(scope: Scope): Section {
  const section = { id: 'updates', title: 'Updates' };
  const bin = binFor(scope.span.end - scope.span.start);
  const fine = Math.min(bin, burstBinFor(scope.span.end - scope.span.start));
  const rows = scope.some(timelineReport, { bin });
  const sums = totalsOf(rows);
  if (sums.updates === 0) {
    const detail = 'RIB dumps and simulations are not counted as updates; bgptrace analyze takes update files.';
    return {
      ...section,
      findings: [{ headline: 'There are no updates.', detail }],
      blocks: [text('No input held an update.')],
    };
  }
  const off = [
    timeline(scope, rows, bin, 'Updates over time, by class'),
    totalsTable(sums, [...CLASS_NAMES], 'Totals by class'),
  ];
  const rest = rows.map((row) => ({
    ...row,
    updates: Number(row.updates) - Number(row.table_exchange),
    table_exchange: 0,
  }));
  const on =
    sums.updates === sums.table_exchange
      ? [text(`All ${formatCount(sums.updates)} updates were part of table transfers.`)]
      : [
          timeline(scope, rest, bin, 'Updates over time, by class, without table transfers'),
          totalsTable(totalsOf(rest), CLASS_NAMES.slice(1), 'Totals by class, without table transfers'),
        ];
  const about = text(
    sentences(
      'An update is one prefix that a peer of the collector announced or withdrew. Its class says how it ' +
        'differs from what that peer last said about the prefix; the totals below explain each class.',
      sums.table_exchange > 0
        ? 'A table transfer is a peer sending all its routes, as it does after a session reset.'
        : 'No table transfer was found, so there is none to leave out.',
    ),
  );
  return {
    ...section,
    findings: [
      noiseFinding(sums),
      ...burstFinding(scope, fine === bin ? rows : scope.some(timelineReport, { bin: fine }), fine),
    ],
    blocks:
      sums.table_exchange > 0
        ? [about, { type: 'switch', label: 'Leave out table transfers', off, on }]
        : [about, ...off],
  };
}
