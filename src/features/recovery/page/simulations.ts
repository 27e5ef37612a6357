import { groupBy } from '../../../base/grouping.js';
import { counted, formatShare } from '../../../output/cells.js';
import { type ColumnOf, gridOf } from '../../../output/page/grid.js';
import { type Block, type Colour, type Figure, type Grid, text } from '../../../output/page/model.js';
import { bytesOf, lengthOf, sentences, stamp } from '../../../output/words.js';
import { matchesCollector } from '../../../query/filters.js';
import type { Scope } from '../../../query/page-scope.js';
import type { SimulationRow } from '../simulation/simulate.js';
import { type RecoverySimulation, storedSimulations } from '../simulation/stored-simulations.js';

const MOST_SIMULATIONS = 4;
const MOST_CASES = 4;
const MOST_STEPS = 50;
const MOST_SERIES = 12;
/** Curves this close, as a part of their height, cannot be told apart. */
const ALIKE = { overhead_bytes: 0.02, recovery_ratio: 0.001 };
const COLOURS: Colour[] = ['ink', 'calm', 'warm', 'cool', 'alarm', 'faint'];

const seriesOf = (row: SimulationRow): string =>
  row.encoding_ratio === null ? row.scheme : `${row.scheme} (${row.encoding_ratio} bits a route)`;
const chanceOf = (row: SimulationRow): string => `${Number(((row.probability ?? 0) * 100).toPrecision(6))}%`;
const repairedOf = (row: SimulationRow): string =>
  row.recovery_ratio === null ? '-' : formatShare(row.recovery_ratio);

const numbersOf = (rows: SimulationRow[]): Grid =>
  gridOf(rows, [
    ['Scheme', seriesOf, 'name'],
    ['Chance of error', (row) => (row.probability === null ? null : chanceOf(row))],
    ['Round', (row) => row.round],
    ['Repaired', repairedOf],
    ['Overhead (bytes)', (row) => row.overhead_bytes],
  ]);

type Measure = keyof typeof ALIKE;

/** A series has a row, if it has any, for each step. */
interface Series {
  label: string;
  rows: (SimulationRow | undefined)[];
}

/** Joins each series that would hide an earlier one to that one, which then carries both names. */
function joined<One extends Series>(all: One[], measures: Measure[]): One[] {
  const isAlike = (a: Series, b: Series): boolean =>
    measures.every((measure) =>
      a.rows.every((row, i) => {
        const [x, y] = [row?.[measure] ?? null, b.rows[i]?.[measure] ?? null];
        return x === null || y === null ? x === y : Math.abs(x - y) <= ALIKE[measure] * x;
      }),
    );
  const kept: One[] = [];
  for (const one of all) {
    const twin = kept.find((other) => isAlike(other, one));
    if (twin) twin.label += ` / ${one.label}`;
    else kept.push({ ...one });
  }
  return kept;
}

/** Overhead and repair, over the chance of an error (after the last round), or else over rounds. */
function curves(all: SimulationRow[], byChance: boolean, what: string): Figure[] {
  const lastRound = all.reduce((last, row) => Math.max(last, row.round), 0);
  const stepOf = byChance ? chanceOf : (row: SimulationRow): string => String(row.round);
  const ordered = byChance
    ? all.filter((row) => row.round === lastRound).sort((a, b) => Number(a.probability) - Number(b.probability))
    : all;
  const steps = [...new Set(ordered.map(stepOf))].slice(0, MOST_STEPS);
  const series = [...groupBy(ordered, seriesOf)]
    .slice(0, MOST_SERIES)
    .map(([label, rows]): Series => ({ label, rows: steps.map((step) => rows.find((row) => stepOf(row) === step)) }));
  // Colours are given once, so that a scheme has the same one in both charts unless it shares a line.
  const coloured = joined(series, ['overhead_bytes', 'recovery_ratio']).map((one, i) => ({
    ...one,
    colour: COLOURS[i % COLOURS.length],
    dashed: i >= COLOURS.length,
  }));
  const stepUnit = byChance ? 'Chance that an error strikes a route' : 'Round of recovery';
  const figure = (title: string, unit: string, measure: Measure): Figure => {
    const drawn = joined(coloured, [measure]);
    const isBytes = measure === 'overhead_bytes';
    const columns = series.map(
      ({ label, rows }): ColumnOf<number> => [
        label,
        (i) => (rows[i] ? (isBytes ? bytesOf(rows[i].overhead_bytes) : repairedOf(rows[i])) : null),
      ],
    );
    return {
      type: 'figure',
      title: `${title}, ${what}${byChance && lastRound > 1 ? `, at round ${lastRound}` : ''}`,
      note: drawn.length < series.length ? 'Schemes with nearly the same results share a line.' : '',
      chart: {
        type: 'curves',
        steps,
        stepUnit,
        unit,
        scale: isBytes ? 'bytes' : 'share',
        curves: drawn.map((one) => ({ ...one, values: one.rows.map((row) => row?.[measure] ?? null) })),
      },
      legend: drawn,
      numbers: gridOf([...steps.keys()], [[stepUnit, (i) => steps[i], 'name'], ...columns]),
    };
  };
  return [
    figure('Simulated overhead', 'Overhead (logarithmic)', 'overhead_bytes'),
    ...(ordered.some((row) => row.recovery_ratio !== null)
      ? [figure('Simulated repair', 'Share of wrong routes repaired', 'recovery_ratio')]
      : []),
  ];
}

function caseFigures(rows: SimulationRow[]): Figure[] {
  const [{ errors, probability }] = rows;
  const byChance = rows.some((row) => row.probability !== probability);
  const what =
    probability === null
      ? 'after an outage'
      : `with ${errors} errors${byChance ? '' : ` in ${chanceOf(rows[0])} of routes`}`;
  if (byChance || rows.some((row) => row.round > 1)) return curves(rows, byChance, what);
  const lanes = rows.map((row) => ({
    label: seriesOf(row),
    value: `${bytesOf(row.overhead_bytes)}${row.recovery_ratio === null ? '' : `, ${repairedOf(row)} repaired`}`,
    pieces: [{ colour: 'calm', start: 0, end: row.overhead_bytes } as const],
  }));
  const legend = [{ colour: 'calm', label: 'overhead in bytes' } as const];
  const chart = { type: 'lanes', lanes } as const;
  return [{ type: 'figure', title: `Simulated overhead, ${what}`, chart, legend, numbers: numbersOf(rows) }];
}

function blocksOf({ id, setup, rows }: RecoverySimulation & { id: number }): Block[] {
  const cases = [...groupBy(rows, (row) => row.errors).values()].slice(0, MOST_CASES);
  const about = sentences(
    `Simulation ${id} repairs a copy of the table of AS${setup.peer_asn} (${setup.peer_ip}):`,
    `${counted(setup.routes, 'route')} at ${stamp(setup.table_time, 16)}.`,
    setup.outage_start !== null && `The copy missed ${lengthOf(setup.table_time - setup.outage_start)} of updates.`,
    rows.some((row) => row.probability !== null) && 'Errors remove, insert or modify routes of the copy at random.',
    `Figures are means of ${counted(setup.runs, 'run')} with seed ${setup.seed}.`,
  );
  return [text(about), ...cases.flatMap(caseFigures)];
}

export function simulationBlocks({ db, collector }: Scope): Block[] {
  const all = storedSimulations(db).filter(({ setup }) => matchesCollector({ collector }, setup.collector));
  const [latest, ...earlier] = all.reverse().slice(0, MOST_SIMULATIONS);
  if (!latest) return [text('The database holds no simulation; bgptrace recovery simulate adds one.')];
  const title = `Earlier simulations${all.length > MOST_SIMULATIONS ? `: the last ${earlier.length} of ${all.length - 1}` : ''}`;
  return [
    ...blocksOf(latest),
    ...(earlier.length > 0 ? [{ type: 'fold', title, blocks: earlier.flatMap(blocksOf) } as const] : []),
  ];
}
