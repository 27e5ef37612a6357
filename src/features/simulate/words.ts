/** The answer in words, for a terminal and for the page. */
import { groupBy } from '../../base/grouping.js';
import { counted, formatCount, formatShare } from '../../output/cells.js';
import { listOf, sentences } from '../../output/words.js';
import type { SimulateExplainRow, SimulateRow } from './columns.js';
import type { Attack, Defence } from './options.js';
import type { Study } from './study.js';

export const DEFENCE_NAMES: Record<Defence, string> = {
  none: 'no defence',
  rov: 'origin validation',
  'moas-list': 'MOAS lists',
  aspa: 'ASPA',
  'path-filter': 'the path filter',
};

const DEEDS: Record<Attack, string> = {
  exact: 'announced your prefix',
  'more-specific': 'announced a more-specific of your prefix',
  'forged-origin': 'announced your prefix with your AS as a forged origin',
  leak: 'leaked the route to your prefix',
};

const MOST_NAMED = 3;
/** Between these, a whole percent is close enough for a sentence. */
const [ROUND_FROM, ROUND_TO] = [0.095, 0.95];

function roughly(share: number): string {
  const isWhole = share === 0 || share === 1 || (share >= ROUND_FROM && share < ROUND_TO);
  return isWhole ? `${Math.round(100 * share)}%` : formatShare(share);
}

function whereOf(adopters: string): string {
  if (adopters === 'all') return 'everywhere';
  if (adopters === 'file') return 'at the listed networks';
  if (!adopters.startsWith('top:')) return `at ${adopters} of networks`;
  return adopters === 'top:1'
    ? 'at the largest'
    : `at the ${formatCount(Number(adopters.slice('top:'.length)))} largest`;
}

const withDefence = ({ defence, adopters }: Pick<SimulateRow, 'defence' | 'adopters'>): string =>
  `with ${DEFENCE_NAMES[defence]}${defence === 'none' ? '' : ` ${whereOf(adopters)}`}`;

/** The rows that differ only in their defence and its adopters. */
export const byAttack = (rows: SimulateRow[]): SimulateRow[][] => [
  ...groupBy(rows, (row) => [row.sample, row.policy, row.victim_asn, row.attacker_count, row.attack].join()).values(),
];

/** Such as "If AS17557 announced your prefix". */
export function premiseOf({ attack, attacker_asns: asns, attacker_count: count }: SimulateRow): string {
  const named = asns?.split(' ').map((asn) => `AS${asn}`);
  const drawn = count === 1 ? 'a random network' : `${formatCount(count)} random networks`;
  const who = named && (count <= MOST_NAMED ? listOf(named) : `the ${formatCount(count)} attackers`);
  return `If ${who ?? drawn} ${DEEDS[attack]}`;
}

/** Such as "You are AS36561." */
export function partOf({ victim_asn: victim, sample, policy }: SimulateRow): string {
  const among = sample === null ? '' : ` in a sample of ${formatCount(sample)}`;
  const choice = policy === 'shortest' ? ', and every network takes the shortest path' : '';
  return `You are ${victim === null ? 'a random network' : `AS${victim}`}${among}${choice}.`;
}

/** One sentence for one group of `byAttack`. */
export function answerOf(rows: SimulateRow[]): string {
  const [first, ...others] = [
    ...rows.filter(({ defence }) => defence === 'none').slice(0, 1),
    ...rows.filter(({ defence }) => defence !== 'none'),
  ];
  const { attack, attacker_asns: asns, attacker_count: count, trials } = first;
  const whom = count > 1 ? 'one of them' : asns === null ? 'it' : `AS${asns}`;
  const opening =
    `${premiseOf(first)}, ${first.defence === 'none' ? '' : `then ${withDefence(first)}, `}${trials > 1 ? 'on average ' : ''}` +
    `${roughly(first.to_attacker_share)} of networks would send your traffic ${attack === 'leak' ? 'through' : 'to'} ${whom}`;
  return `${[opening, ...others.map((row) => `${withDefence(row)}, ${roughly(row.to_attacker_share)}`)].join('; ')}.`;
}

/** More rows than these are easier to read in the table alone. */
const MOST_IN_WORDS = 24;

export function paragraphsOf(rows: SimulateRow[]): string[] {
  const groups = byAttack(rows.slice(0, MOST_IN_WORDS));
  const paragraphs = groups.map((group, i) => {
    const part = partOf(group[0]);
    return sentences((i === 0 || part !== partOf(groups[i - 1][0])) && part, answerOf(group));
  });
  return rows.length > MOST_IN_WORDS ? [...paragraphs, 'The table has the other combinations.'] : paragraphs;
}

/** A sentence for each combination in which the AS is offered a route. */
export function choicesOf(asn: number, rows: SimulateExplainRow[]): string[] {
  const groups = groupBy(rows, (row) => [row.policy, row.victim_asn, row.attack, row.defence, row.adopters].join());
  return [...groups.values()].slice(0, MOST_IN_WORDS).map((offers) => {
    const [{ attack, victim_asn: victim, policy }] = offers;
    const premise = `In the ${attack} attack on AS${victim}, ${withDefence(offers[0])}${policy === 'shortest' ? ' and shortest paths' : ''}`;
    const chosen = offers.find(({ outcome }) => outcome === 'chosen');
    if (!chosen) return `${premise}, AS${asn} refuses every route that it is offered.`;
    const end = chosen.traffic === 'to_victim' ? 'the victim' : 'an attacker';
    return `${premise}, AS${asn} takes the route of its ${chosen.relationship} AS${chosen.neighbour_asn}, and its traffic reaches ${end}.`;
  });
}

/** What the numbers rest on. */
export function caveatsOf({ graph, question }: Study): string[] {
  const { trials, seed, adoptions, defences, attacks } = question;
  const isDrawn = adoptions.some(({ kind }) => kind === 'share') && defences.some((defence) => defence !== 'none');
  return [
    `This is a model, on the ${formatCount(graph.size)} ASes and ${counted(graph.linkCount, 'link')} of ${graph.name}. ` +
      'It lacks the links that no collector sees, and the filters and preferences of real networks. Each AS counts once, whatever its size.',
    trials > 1 &&
      `The shares are means of ${formatCount(trials)} trials with --seed ${seed}. The interval from low to high holds the true mean with 95% confidence.`,
    trials === 1 && isDrawn && 'A share of adopters is one random draw here; --trials gives the mean of many.',
    attacks.includes('leak') &&
      'For a leak, the count includes the networks whose traffic went through the leaker before.',
  ].filter((sentence) => sentence !== false);
}
