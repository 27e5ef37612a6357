/** The answer in words, for a terminal and for the page. */
import { groupBy } from '../../base/grouping.js';
import { counted, formatCount, formatShare } from '../../output/cells.js';
import { listOf, sentences } from '../../output/words.js';
import type { SimulateExplainRow, SimulateRow } from './columns.js';
import { type Attack, type Defence, drawsAnything, parseAdoption } from './options.js';
import type { Study } from './study.js';

export const DEFENCE_NAMES: Record<Defence, string> = {
  none: 'no defence',
  rov: 'origin validation',
  'moas-list': 'MOAS lists',
  aspa: 'ASPA',
  'path-filter': 'the path filter',
};

const DEEDS: Record<Attack, (prefix: string) => string> = {
  exact: (prefix) => `announced ${prefix}`,
  'more-specific': (prefix) => `announced a more-specific of ${prefix}`,
  'forged-origin': (prefix) => `announced ${prefix} with the true origin forged behind it`,
  leak: (prefix) => `leaked the route to ${prefix}`,
};

/** A smaller share, or a smaller rise of one, is left to the table. */
const WORTH_SAYING = 0.001;
const DENOMINATORS = [2, 4, 10, 100, 1000, 10_000, 100_000];
const LAST_DENOMINATOR = 1_000_000;
const MOST_NAMED = 3;
/** Between these, a whole percent is close enough for a sentence. */
const [ROUND_FROM, ROUND_TO] = [0.095, 0.95];

function roughly(share: number): string {
  const isWhole = share === 0 || share === 1 || (share >= ROUND_FROM && share < ROUND_TO);
  return isWhole ? `${Math.round(100 * share)}%` : formatShare(share);
}

/** A share of adopters is written as "1 in 4", so that a sentence has only one kind of percentage. */
function whereOf(adopters: string): string {
  if (adopters === 'file') return 'at the listed networks';
  const adoption = parseAdoption(adopters);
  if (adoption.kind === 'top') return `at the ${adoption.value === 1 ? '' : `${formatCount(adoption.value)} `}largest`;
  if (adoption.kind !== 'share' || adoption.value === 1) return 'everywhere';
  const { value } = adoption;
  if (value === 0) return 'nowhere';
  const whole =
    DENOMINATORS.find((one) => Math.round(value * one) === Number((value * one).toPrecision(12))) ?? LAST_DENOMINATOR;
  return `at ${formatCount(Math.round(value * whole))} in ${formatCount(whole)} networks`;
}

export const capital = (words: string): string => words[0].toUpperCase() + words.slice(1);

const withDefence = ({ defence, adopters }: Pick<SimulateRow, 'defence' | 'adopters'>): string =>
  `with ${DEFENCE_NAMES[defence]}${defence === 'none' ? '' : ` ${whereOf(adopters)}`}`;

/** The rows that differ only in their defence and its adopters. */
export const byAttack = (rows: SimulateRow[]): SimulateRow[][] => [
  ...groupBy(rows, (row) => [row.sample, row.policy, row.victim_asn, row.attacker_count, row.attack].join()).values(),
];

/** Such as "If AS17557 announced your prefix". */
export function premiseOf({
  attack,
  attacker_asns: asns,
  attacker_count: count,
  victim_asn: victim,
}: SimulateRow): string {
  const named = asns?.split(' ').map((asn) => `AS${asn}`);
  const drawn = count === 1 ? 'a random attacker' : `${formatCount(count)} random attackers`;
  const who = named && (count <= MOST_NAMED ? listOf(named) : `the ${formatCount(count)} attackers`);
  return `If ${who ?? drawn} ${DEEDS[attack](victim === null ? "a random victim's prefix" : 'your prefix')}`;
}

/** Such as "You are AS36561." It may be empty. */
export function partOf({ victim_asn: victim, sample, policy }: SimulateRow): string {
  return sentences(
    victim !== null && `You are AS${victim}.`,
    sample !== null && `Each trial takes a sample of ${formatCount(sample)} networks.`,
    policy === 'shortest' && 'Every network takes the shortest path.',
  );
}

/** Whether the attacker still delivers the traffic, so that the count holds what was normal transit before. */
export const needsBefore = ({ attack, to_attacker_before_share: before }: SimulateRow): boolean =>
  attack === 'leak' || (attack === 'forged-origin' && before >= WORTH_SAYING);

function lossOf({ unreachable_share: during, unreachable_before_share: before }: SimulateRow): string {
  return during - before < WORTH_SAYING
    ? ''
    : `, and the share with no route would rise from ${formatShare(before)} to ${formatShare(during)}`;
}

/** For one group of `byAttack`: the main sentence, what is needed to read it, and a line for each defence. */
export function answerOf(rows: SimulateRow[]): { headline: string; context: string; defences: string[] } {
  const [first] = rows;
  const plain = rows.find(({ defence }) => defence === 'none');
  const { attack, attacker_asns: asns, attacker_count: count, trials } = first;
  const whom = count > 1 ? 'an attacker' : asns === null ? 'the attacker' : `AS${asns}`;
  const outcome = `of networks would send traffic for ${first.victim_asn === null ? 'that' : 'your'} prefix ${attack === 'leak' ? 'through' : 'to'} ${whom}`;
  const isMean = trials > 1 && (plain ?? first).to_attacker_low !== null;
  const share = plain ? roughly(plain.to_attacker_share) : 'the following share';
  const deed = attack === 'leak' ? 'leak' : 'attack';
  const before = `Before the ${deed}, ${roughly(first.to_attacker_before_share)} already sent it through ${whom}, as normal transit.`;
  const defences = rows.filter(({ defence }) => defence !== 'none');
  return {
    headline: `${premiseOf(first)}, ${isMean ? 'on average ' : ''}${share} ${outcome}${plain ? lossOf(plain) : ''}.`,
    context: needsBefore(first) ? before : '',
    defences: defences.map((row) => `${capital(withDefence(row))}: ${roughly(row.to_attacker_share)}${lossOf(row)}.`),
  };
}

/** More rows than these are easier to read in the table alone. */
const MOST_IN_WORDS = 24;

/** Each is a list of lines. */
export function paragraphsOf(rows: SimulateRow[]): string[][] {
  const groups = byAttack(rows.slice(0, MOST_IN_WORDS));
  const paragraphs = groups.map((group, i) => {
    const part = partOf(group[0]);
    const { headline, context, defences } = answerOf(group);
    return [sentences((i === 0 || part !== partOf(groups[i - 1][0])) && part, headline, context), ...defences];
  });
  return rows.length > MOST_IN_WORDS ? [...paragraphs, ['The table has the other combinations.']] : paragraphs;
}

function choiceOf(offers: SimulateExplainRow[]): string {
  const [{ asn }] = offers;
  const chosen = offers.find(({ outcome }) => outcome === 'chosen');
  if (!chosen) return `AS${asn} refuses every route that it is offered.`;
  const end = chosen.traffic === 'to_victim' ? 'the victim' : 'an attacker';
  return `AS${asn} takes the route of its ${chosen.relationship} AS${chosen.neighbour_asn}, and its traffic reaches ${end}.`;
}

function tallyOf(ases: SimulateExplainRow[]): string {
  const reached = ases.filter(({ traffic }) => traffic === 'to_attacker');
  const already = reached.filter(({ traffic_before: before }) => before === 'to_attacker').length;
  const lost = ases.filter(
    ({ traffic, traffic_before: before }) => traffic === 'unreachable' && before !== traffic,
  ).length;
  return sentences(
    `traffic reaches an attacker from ${formatCount(reached.length)} of ${counted(ases.length, 'AS', 'ASes')}.`,
    already > 0 && `For ${formatCount(already)} of them, it passed through one before.`,
    lost > 0 && `The route is lost at ${counted(lost, 'AS', 'ASes')}.`,
  );
}

/** A paragraph for each combination that has rows. */
export function choicesOf(whom: number | 'all', rows: SimulateExplainRow[]): string[][] {
  const groups = groupBy(rows, (row) => [row.policy, row.victim_asn, row.attack, row.defence, row.adopters].join());
  return [...groups.values()].slice(0, MOST_IN_WORDS).map((group) => {
    const [{ attack, victim_asn: victim, policy }] = group;
    const premise = `In the ${attack} attack on AS${victim}, ${withDefence(group[0])}${policy === 'shortest' ? ' and shortest paths' : ''}`;
    return [`${premise}, ${whom === 'all' ? tallyOf(group) : choiceOf(group)}`];
  });
}

/** What the numbers rest on. */
export function caveatsOf({ graph, question }: Study): string[] {
  const { trials, seed, attacks } = question;
  return [
    `This is a model, on the ${formatCount(graph.size)} ASes and ${counted(graph.linkCount, 'link')} of ${graph.name}. ` +
      'It lacks the links that no collector sees, and the filters and preferences of real networks. Each AS counts once, whatever its size.',
    trials > 1 &&
      `The shares are means of ${formatCount(trials)} trials with --seed ${seed}. From low to high is an approximate 95% confidence interval of the mean.`,
    trials === 1 && drawsAnything(question) && 'This is one random draw; --trials 1000 gives the mean of many.',
    attacks.includes('leak') &&
      'For a leak, the count includes the networks whose traffic went through the leaker before.',
  ].filter((sentence) => sentence !== false);
}
