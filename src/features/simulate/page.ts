/** The page: for each attack, the share that reaches an attacker against adoption. */
import { groupBy } from '../../base/grouping.js';
import { formatShare } from '../../output/cells.js';
import { type ColumnOf, gridOf } from '../../output/page/grid.js';
import { pageHtml } from '../../output/page/html.js';
import { type Colour, type Figure, type Finding, text } from '../../output/page/model.js';
import { listOf, sentences } from '../../output/words.js';
import type { SimulateRow } from './columns.js';
import { DEFENCES, type Defence, parseAdoption, type SimulateOptions } from './options.js';
import type { Study } from './study.js';
import { answerOf, byAttack, capital, caveatsOf, DEFENCE_NAMES, needsBefore, partOf, premiseOf } from './words.js';

const USUAL_ADOPTERS = ['10%', '25%', '50%', '75%', '90%', 'all'];
/** Curves may lie close together, so some are dashed and let the others show. */
const LINES: Record<Defence, { colour: Colour; dashed: boolean }> = {
  none: { colour: 'faint', dashed: false },
  rov: { colour: 'calm', dashed: false },
  'moas-list': { colour: 'warm', dashed: true },
  aspa: { colour: 'cool', dashed: false },
  'path-filter': { colour: 'alarm', dashed: true },
};

/** A plot needs several points, and the share with no defence to start from. */
export function withPageDefaults(options: SimulateOptions): SimulateOptions {
  const {
    defence = [...DEFENCES],
    adoptersFile,
    adopters = adoptersFile === undefined ? USUAL_ADOPTERS : undefined,
  } = options;
  return { ...options, defence: ['none', ...[defence].flat()], adopters };
}

const BEFORE = { colour: 'ink', dashed: true, label: 'Before the attack' } as const;

/** The first row is of no defence. The others follow from the fewest adopters to the most. */
function inOrder(rows: SimulateRow[]): SimulateRow[] {
  const defended = rows.filter(({ defence }) => defence !== 'none');
  return [rows[0], ...defended.sort((a, b) => a.adopter_count - b.adopter_count)];
}

/** The largest ASes, a random share and a list are not steps of one scale. No defence and `all` are the ends of each. */
function byScale(rows: SimulateRow[]): SimulateRow[][] {
  const scaleOf = ({ defence, adopters }: SimulateRow): string | undefined => {
    if (defence === 'none' || adopters === 'all') return undefined;
    return adopters === 'file' ? adopters : parseAdoption(adopters).kind;
  };
  const scales = [...new Set(rows.flatMap((row) => scaleOf(row) ?? []))];
  return scales.length < 2 ? [rows] : scales.map((scale) => rows.filter((row) => (scaleOf(row) ?? scale) === scale));
}

const rangeOf = ({ to_attacker_low: low, to_attacker_high: high }: SimulateRow): [number, number] | null =>
  low === null || high === null ? null : [low, high];
const intervalOf = (row: SimulateRow): string | null => rangeOf(row)?.map(formatShare).join(' to ') ?? null;

function figureOf(rows: SimulateRow[]): Figure {
  const [plain, ...defended] = rows;
  const steps = ['none', ...new Set(defended.map(({ adopters }) => adopters))];
  const lines = [...groupBy(rows, ({ defence }) => defence)].map(([defence, own]) => ({
    defence,
    points: steps.map((step) => own.find(({ adopters }) => adopters === step) ?? plain),
  }));
  // Defences often do equally well, and then they share a curve.
  const alike = groupBy(lines, ({ points }) =>
    points.map((row) => [formatShare(row.to_attacker_share), intervalOf(row)]).join(),
  );
  const curves = [
    ...[...alike.values()].map((same) => ({
      ...LINES[same[0].defence],
      label: capital(listOf(same.map(({ defence }) => DEFENCE_NAMES[defence]))),
      values: same[0].points.map((row) => row.to_attacker_share),
      ranges: same[0].points.map(rangeOf),
    })),
    ...(needsBefore(plain) ? [{ ...BEFORE, values: steps.map(() => plain.to_attacker_before_share) }] : []),
  ];
  const hasIntervals = rows.some(rangeOf);
  const interval: ColumnOf<SimulateRow> = ['Approximate 95% interval', intervalOf];
  const before: ColumnOf<SimulateRow> = ['Through one before', (row) => formatShare(row.to_attacker_before_share)];
  return {
    type: 'figure',
    title: premiseOf(plain),
    note: sentences(
      partOf(plain),
      'The steps of adoption are not to scale.',
      hasIntervals && 'Each upright bar is an approximate 95% interval.',
    ),
    chart: {
      type: 'curves',
      steps,
      stepUnit: 'Networks that adopt',
      unit: `Networks that send traffic ${plain.attack === 'leak' ? 'through' : 'to'} an attacker`,
      scale: 'share from zero',
      curves,
    },
    legend: curves.map(({ colour, dashed, label }) => ({ colour, dashed, label })),
    numbers: gridOf(rows, [
      ['Defence', (row) => capital(DEFENCE_NAMES[row.defence]), 'name'],
      ['Adopters', (row) => (row === plain ? null : row.adopters)],
      ['To an attacker', (row) => formatShare(row.to_attacker_share)],
      ...(hasIntervals ? [interval] : []),
      ...(needsBefore(plain) ? [before] : []),
      ['To the victim', (row) => formatShare(row.to_victim_share)],
      ['No route', (row) => formatShare(row.unreachable_share)],
    ]),
  };
}

/** With no defence, and then each defence at the middle step. */
function findingOf(rows: SimulateRow[], isPartSaid: boolean): Finding {
  const { adopters } = rows[Math.ceil((rows.length - 1) / 2)];
  const { headline, context, defences } = answerOf(rows.filter((row, i) => i === 0 || row.adopters === adopters));
  return { headline, detail: sentences(context, ...defences, !isPartSaid && partOf(rows[0])) };
}

const warningOf = (message: string): Finding => ({ headline: 'Warning:', detail: message.replace(/\.?$/, '.') });

/** The study must have been opened `withPageDefaults`. */
export function simulationPage(study: Study, rows: SimulateRow[]): string {
  const groups = byAttack(rows).map(inOrder);
  const isOnePart = new Set(rows.map(partOf)).size === 1;
  return pageHtml({
    title: 'How far would it spread?',
    subtitle: sentences('A model by bgptrace.', isOnePart && partOf(rows[0])),
    sections: [
      {
        id: 'adoption',
        title: 'What each defence changes',
        findings: [...study.warnings.map(warningOf), ...groups.map((group) => findingOf(group, isOnePart))],
        blocks: groups.flatMap(byScale).map(figureOf),
      },
      { id: 'model', title: 'What this rests on', findings: [], blocks: caveatsOf(study).map(text) },
    ],
  });
}
