/** What a caller may ask of a simulation, and the same when it has been checked. */
import { BgptraceError, UsageError } from '../../base/errors.js';
import { counted, formatCount } from '../../output/cells.js';
import { parseChoice } from '../../output/names.js';
import type { OneOrMany } from '../../query/filter-options.js';

export const ATTACKS = ['exact', 'more-specific', 'forged-origin', 'leak'] as const;
export const DEFENCES = ['none', 'rov', 'moas-list', 'aspa', 'path-filter'] as const;
export const POLICIES = ['valley-free', 'shortest'] as const;
export type Attack = (typeof ATTACKS)[number];
export type Defence = (typeof DEFENCES)[number];
export type Policy = (typeof POLICIES)[number];

/** The flags of `bgptrace simulate`. Each combination of the values in lists gives a row, but the attackers act together. */
export interface SimulateOptions {
  /** CAIDA's AS relationships, as a path or a URL. Without it, the graph is the map of `db`. */
  asRel?: string;
  /** `bgptrace.db` by default. */
  db?: string;
  victim?: OneOrMany<number>;
  attacker?: OneOrMany<number>;
  /** `exact` by default. */
  attack?: OneOrMany<Attack>;
  /** `none` by default. */
  defence?: OneOrMany<Defence>;
  /** `all` (the default), a share like `50%`, or `top:20`. */
  adopters?: OneOrMany<string>;
  /** A path or a URL, with an AS on each line. */
  adoptersFile?: string;
  /** `valley-free` by default. */
  policy?: OneOrMany<Policy>;
  /** Draws whatever is not given this many times, and gives the means. */
  trials?: number;
  /** How many attackers each trial draws: a number, or a share like `4%`. One by default. */
  randomAttackers?: OneOrMany<number | string>;
  /** Each trial runs on a connected sample of this many ASes. */
  sample?: OneOrMany<number>;
  /** 0 by default. */
  seed?: number;
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
}

/** Who adopts. The label is its one spelling. */
export type Adoption = { label: string } & ({ kind: 'all' | 'file' } | { kind: 'share' | 'top'; value: number });

/** A number of ASes, or a share of the graph. */
export interface Amount {
  value: number;
  isShare: boolean;
}

/** Null stands for what is drawn, and among the samples for the whole graph. */
export interface Question {
  victims: (number | null)[];
  attackers: number[] | null;
  attackerAmounts: Amount[];
  samples: (number | null)[];
  policies: Policy[];
  attacks: Attack[];
  defences: Defence[];
  adoptions: Adoption[];
  trials: number;
  seed: number;
}

const MOST_ROWS = 1000;
const FEW_TRIALS = 100;
const MOST_TRIALS = 1_000_000;
/** A victim, an attacker, and one AS to fool. */
const FEWEST_ASES = 3;

function shareIn(text: string): number | undefined {
  const [, percent, fraction] = /^(?:(\d+(?:\.\d+)?) ?%|(0?\.\d+))$/.exec(text) ?? [];
  const share = percent === undefined ? Number(fraction) : Number(percent) / 100;
  return share <= 1 ? share : undefined;
}

export function parseAdoption(typed: string): Adoption {
  const text = typed.trim().toLowerCase();
  if (text === 'all') return { kind: 'all', label: text };
  const [, top] = /^top: ?(\d{1,10})$/.exec(text) ?? [];
  if (top !== undefined) return { kind: 'top', value: Number(top), label: `top:${Number(top)}` };
  const value = shareIn(text);
  if (value !== undefined) return { kind: 'share', value, label: `${Number((value * 100).toPrecision(12))}%` };
  throw new UsageError(`"${typed}" does not say who adopts; write all, a share like 50%, or top:20 for the 20 largest`);
}

export function parseAmount(typed: number | string): Amount {
  const text = String(typed).trim();
  const share = shareIn(text);
  if (share) return { value: share, isShare: true };
  if (/^[1-9]\d{0,9}$/.test(text)) return { value: Number(text), isShare: false };
  throw new UsageError(`"${typed}" is not a number of attackers; write a number from 1 up, or a share like 4%`);
}

/** Each value once, as it first comes. */
function listOf<Given, Value>(name: string, given: OneOrMany<Given>, parse: (one: Given) => Value): Value[] {
  const values = ([given].flat() as Given[]).map(parse);
  if (values.length === 0) throw new UsageError(`${name} needs at least one value`);
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}

const numbers = (name: string, given: OneOrMany<number> | undefined): number[] | null =>
  given === undefined ? null : listOf(name, given, Number);

function checkCombination({ victim, attacker, trials, randomAttackers, sample, adoptersFile }: SimulateOptions): void {
  if (sample !== undefined && (victim ?? attacker ?? adoptersFile) !== undefined)
    throw new UsageError('--sample draws its own ASes, so leave out --victim, --attacker and --adopters-file');
  if (randomAttackers !== undefined && attacker !== undefined)
    throw new UsageError('give either --attacker or --random-attackers');
  if (trials !== undefined) return;
  if ((sample ?? randomAttackers) !== undefined)
    throw new UsageError(
      `${sample === undefined ? '--random-attackers' : '--sample'} needs --trials, such as --trials 100`,
    );
  if (victim === undefined || attacker === undefined)
    throw new UsageError('give --victim and --attacker, or --trials to draw what is missing at random');
}

export function rowCount({
  victims,
  attackerAmounts,
  samples,
  policies,
  attacks,
  defences,
  adoptions,
}: Question): number {
  const lists = [victims, attackerAmounts, samples, policies, attacks, defences, adoptions];
  return lists.reduce((product, { length }) => product * length, 1);
}

/** Whether chance has a part in a row. */
export const isDrawn = ({ victims, attackers }: Question, defence: Defence, adoption: Adoption): boolean =>
  victims.includes(null) ||
  attackers === null ||
  (defence !== 'none' && adoption.kind === 'share' && adoption.value > 0 && adoption.value < 1);

export const drawsAnything = (question: Question): boolean =>
  question.defences.some((defence) => question.adoptions.some((adoption) => isDrawn(question, defence, adoption)));

/** Of options that change nothing, and of too few trials. */
export function warningsOf(
  { defence, adopters, adoptersFile, trials, seed }: SimulateOptions,
  question: Question,
): string[] {
  const draws = drawsAnything(question);
  const undrawn =
    'changes nothing, since nothing is drawn; leave out --attacker, or give a --defence and a share of --adopters';
  return [
    defence === undefined &&
      (adopters ?? adoptersFile) !== undefined &&
      `${adopters === undefined ? '--adopters-file' : '--adopters'} changes nothing without a defence to adopt; add one, such as --defence rov`,
    !draws && trials !== undefined && `--trials ${undrawn}`,
    !draws && seed !== undefined && `--seed ${undrawn}`,
    draws &&
      trials !== undefined &&
      trials < FEW_TRIALS &&
      `with only ${counted(trials, 'trial')}, the shares may be far off, since a few rare attacks weigh much; take --trials 1000`,
  ].filter((warning) => warning !== false);
}

/** Refuses whatever is wrong for every graph. */
export function questionOf(options: SimulateOptions): Question {
  checkCombination(options);
  const { attack = 'exact', defence = 'none', policy = 'valley-free', adoptersFile, trials = 1, seed = 0 } = options;
  const { adopters = adoptersFile === undefined ? 'all' : undefined } = options;
  const attackers = numbers('--attacker', options.attacker);
  const question: Question = {
    victims: numbers('--victim', options.victim) ?? [null],
    attackers,
    attackerAmounts: listOf('--random-attackers', options.randomAttackers ?? attackers?.length ?? 1, parseAmount),
    samples: numbers('--sample', options.sample) ?? [null],
    policies: listOf('--policy', policy, (name: string) => parseChoice(name, POLICIES, 'policy')),
    attacks: listOf('--attack', attack, (name: string) => parseChoice(name, ATTACKS, 'attack')),
    defences: listOf('--defence', defence, (name: string) => parseChoice(name, DEFENCES, 'defence')),
    adoptions: [
      ...(adopters === undefined ? [] : listOf('--adopters', adopters, parseAdoption)),
      ...(adoptersFile === undefined ? [] : [{ kind: 'file', label: 'file' } as const]),
    ],
    trials,
    seed,
  };
  const both = attackers?.find((asn) => question.victims.includes(asn));
  if (both !== undefined) throw new UsageError(`AS${both} is both the victim and an attacker; name two different ASes`);
  if (question.samples.some((size) => size !== null && size < FEWEST_ASES))
    throw new UsageError(`--sample needs at least ${FEWEST_ASES} ASes`);
  const refuse = (count: number, most: number, what: string): void => {
    if (count > most)
      throw new BgptraceError(
        `${formatCount(count)} ${what} are over the limit of ${formatCount(most)}; ask for fewer`,
        { code: 'limit' },
      );
  };
  refuse(trials, MOST_TRIALS, 'trials');
  refuse(rowCount(question), MOST_ROWS, 'combinations of the options');
  return drawsAnything(question) ? question : { ...question, trials: 1 };
}
