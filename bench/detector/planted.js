// The planted half of the scorecard: recall by kind and reach.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { atLeast, atMost, figure } from '../measure.js';
import { analysed, describeRow, epoch, iso, sideDataOf2008 } from './ask.js';
import { REACHES, VARIANTS } from './events.js';
import { plant, traceIn } from './plant.js';
import { GOALS, outcomeOf, rowsAbout } from './score.js';
import { printTable } from './text-table.js';

/** Events of one family, variant and reach. A table from an hour of updates has room for fewer. */
const EACH = { large: 15, small: 8 };
/** By how many neighbours' routes the culprit carries in the table. */
const SIZES = [
  ['a stub', 0, 0],
  ['transit for 1 to 9', 1, 9],
  ['transit for 10 or more', 10, Number.POSITIVE_INFINITY],
];
const MOST_ROWS_FOR_A_MISS = 5;

/** Scenes of one title are scored together. */
export function sharedScenes(data) {
  const ris = (name) => ({ name, title: 'RIS 2021', inputs: [resolve(data, `ris-${name}-2021`)], each: EACH.small });
  const routeViews = {
    name: 'routeviews',
    title: 'RouteViews 2008',
    inputs: [resolve(data, 'routeviews-2008'), resolve(data, 'incidents/youtube-2008')],
    hours: { start: epoch('2008-02-24T00:00Z'), end: epoch('2008-02-24T03:00Z') },
    asRel: resolve(data, 'side/20080101.as-rel.txt.bz2'),
    side: sideDataOf2008(data),
    each: EACH.large,
  };
  return [routeViews, ris('rrc12'), ris('rrc04')];
}

export const ownScene = (inputs, asRel) => ({
  name: 'archive',
  title: 'Your archive',
  inputs,
  asRel,
  each: EACH.large,
});

function describeMiss({ event, listed }, all) {
  const { variant, ipVersion, peers, culprit, culpritCarries, prefixes, path, start, end } = event;
  const near = all.filter((row) => row.suspect_asn === culprit || prefixes.includes(row.prefix));
  const rows = [...new Set([...rowsAbout(event, all), ...near])].slice(0, MOST_ROWS_FOR_A_MISS);
  const heading = [
    `${listed.innocents.length > 0 ? 'BLAMED ANOTHER' : 'MISSED'} IPv${ipVersion} ${variant}, ${peers.length} peers`,
    `AS${culprit} (transit for ${culpritCarries})`,
    `${prefixes[0]} by ${path}`,
    `${iso(start)} to ${iso(end)}`,
  ];
  return [heading.join('; '), ...(rows.length > 0 ? rows.map(describeRow) : ['  nothing under --all'])].join('\n');
}

async function scoreScene({ name, title, side, ...recipe }, seed, root) {
  const folder = join(root, name);
  const events = await plant(folder, { ...recipe, seed });
  const ask = analysed(join(folder, 'planted.db'), ...traceIn(folder), '--collector', name);
  const [listed, all, withSide] = [ask(), ask('--all'), side && ask(...side)];
  const results = events.map((event) => ({
    group: `${title}, IPv${event.ipVersion}`,
    event,
    listed: outcomeOf(event, listed),
    all: outcomeOf(event, all),
    withSide: withSide && outcomeOf(event, withSide),
  }));
  const writeMisses = (file, misses, rows) =>
    writeFileSync(join(folder, file), misses.map((miss) => `${describeMiss(miss, rows)}\n\n`).join(''));
  writeMisses(
    'missed.txt',
    results.filter(({ listed }) => !listed.isRight || listed.innocents.length > 0),
    all,
  );
  if (side) {
    const worse = results.filter(
      (result) => (result.listed.isRight && !result.withSide.isRight) || namesAnother(result),
    );
    writeMisses(
      'missed-with-side-data.txt',
      worse.map(({ event, withSide }) => ({ event, listed: withSide })),
      ask('--all', ...side),
    );
  }
  return results;
}

const namesAnother = ({ listed, withSide }) => withSide.innocents.some((asn) => !listed.innocents.includes(asn));
const count = (results, test) => results.filter(test).length;
const percent = (results, test) => (100 * count(results, test)) / results.length;
const isRight = ({ listed }) => listed.isRight;

function printRecall(group, results) {
  const cell = (some) => (some.length > 0 ? `${count(some, isRight)}/${some.length}` : '-');
  const line = (name, has) => {
    const some = results.filter(({ event }) => has(event));
    const tests = [
      ({ listed }) => listed.isRightKind,
      ({ listed }) => listed.innocents.length > 0,
      ({ all }) => all.isRight,
    ];
    const byReach = Object.keys(REACHES).map((reach) => cell(some.filter(({ event }) => event.reach === reach)));
    return [name, ...byReach, cell(some), ...tests.map((test) => count(some, test))];
  };
  printTable(`${group}: planted events that are listed with the right suspect, by the peer ASes that saw them`, [
    ['', ...Object.keys(REACHES), 'total', 'right kind', 'blames another', 'right under --all'],
    ...VARIANTS.map(({ variant }) => line(variant, (event) => event.variant === variant)),
    ...SIZES.map(([name, least, most]) =>
      line(`culprit is ${name}`, ({ culpritCarries }) => culpritCarries >= least && culpritCarries <= most),
    ),
  ]);
}

/** The goals are for IPv4; IPv6 is only reported. */
function figuresOf(group, results) {
  const figures = [];
  for (const goal of GOALS) {
    const some = results.filter(({ event }) => goal.has(event));
    if (some.length === 0) continue;
    const recall = figure(`${group}: recall of ${some.length} ${goal.name}`, percent(some, isRight), '%');
    figures.push(some[0].event.ipVersion === 4 ? atLeast(goal.percent, recall) : recall);
    if (!some[0].withSide) continue;
    const gain = count(some, ({ withSide }) => withSide.isRight) - count(some, isRight);
    figures.push(atLeast(0, figure(`${group}: more of them with side data`, gain, '')));
  }
  const seen = results.filter(({ listed }) => listed.isSeen);
  if (seen.length > 0) {
    figures.push(
      figure(`${group}: of ${seen.length} listed, right suspect`, percent(seen, isRight), '%'),
      figure(
        `${group}: of ${seen.length} listed, right suspect and kind`,
        percent(seen, ({ listed }) => listed.isRightKind),
        '%',
      ),
    );
  }
  if (results[0].withSide)
    figures.push(atMost(0, figure(`${group}: side data names another culprit`, count(results, namesAnother), '')));
  return figures;
}

export async function scorePlanted(scenes, seed, root) {
  const results = [];
  for (const scene of scenes) results.push(...(await scoreScene(scene, seed, root)));
  return [...new Set(results.map(({ group }) => group))].flatMap((group) => {
    const some = results.filter((result) => result.group === group);
    printRecall(group, some);
    return figuresOf(group, some);
  });
}
