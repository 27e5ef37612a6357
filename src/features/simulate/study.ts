/** A question on one graph: its combinations, and the trials of each. */
import { setImmediate } from 'node:timers/promises';
import { BgptraceError } from '../../base/errors.js';
import { counted, formatCount } from '../../output/cells.js';
import { FATES, Stage } from './attack.js';
import type { SimulateRow } from './columns.js';
import type { Adopters } from './defences.js';
import { Chance, Sampler } from './draws.js';
import type { Graph } from './graph.js';
import { Mean } from './mean.js';
import {
  type Adoption,
  type Attack,
  type Defence,
  isDrawn,
  type Policy,
  type Question,
  questionOf,
  rowCount,
  type SimulateOptions,
  warningsOf,
} from './options.js';
import { readAdopters, readGraph } from './read.js';

/** What the rows of one series of trials share. */
export interface Setting {
  sample: number | null;
  policy: Policy;
  victim: number | null;
  attackerCount: number;
}

export interface Case {
  attack: Attack;
  defence: Defence;
  adoption: Adoption;
}

/** Rows times trials times ASes and links. That takes some minutes. */
const MOST_STEPS = 5e10;
/** What a row of one trial costs in steps, however small its graph is. */
const LEAST_STEPS = 1000;
/** Making a sample costs this many steps for each of its ASes. */
const SAMPLE_STEPS = 400;
const BETWEEN_PAUSES_MS = 50;
/** In CAIDA's graphs, about 1% of ASes lack a route with no attack. A graph past this share lacks links that matter. */
const MOST_CUT_OFF = 0.1;

/** 0 for the AS with the most customers. In a tie, the lower number comes first. */
function ranksBySize(graph: Graph): Int32Array {
  const { asns } = graph;
  const order = [...asns.keys()].sort((a, b) => graph.customerCount(b) - graph.customerCount(a) || asns[a] - asns[b]);
  const ranks = new Int32Array(graph.size);
  for (const [rank, as] of order.entries()) ranks[as] = rank;
  return ranks;
}

export class Study {
  readonly settings: Setting[];
  readonly cases: Case[];
  private readonly samplers = new Map<number | null, Sampler>();
  private readonly sizeRanks = new WeakMap<Graph, Int32Array>();
  private readonly fileRanks: Int32Array;

  private constructor(
    readonly question: Question,
    readonly graph: Graph,
    private readonly listed: number[],
    private readonly options: SimulateOptions,
    /** Each was also given to `onWarning`. */
    readonly warnings: string[],
  ) {
    const { samples, policies, victims, attackers, attacks, defences, adoptions } = question;
    for (const asn of [...victims, ...(attackers ?? [])]) if (asn !== null) graph.placeOf(asn);
    for (const size of samples) if (size !== null) this.samplers.set(size, new Sampler(graph, size));
    this.checkSize();
    this.fileRanks = new Int32Array(graph.size).fill(graph.size);
    for (const [rank, as] of listed.entries()) this.fileRanks[as] = rank;
    this.settings = samples.flatMap((sample) =>
      policies.flatMap((policy) =>
        victims.flatMap((victim) =>
          this.attackerCounts(sample ?? graph.size).map((attackerCount) => ({ sample, policy, victim, attackerCount })),
        ),
      ),
    );
    this.cases = attacks.flatMap((attack) =>
      defences.flatMap((defence) => adoptions.map((adoption) => ({ attack, defence, adoption }))),
    );
  }

  static async open(given: SimulateOptions): Promise<Study> {
    const warnings: string[] = [];
    const onWarning = (message: string): void => {
      warnings.push(message);
      given.onWarning?.(message);
    };
    const options = { ...given, onWarning };
    const question = questionOf(options);
    const graph = await readGraph(options);
    const listed = given.adoptersFile === undefined ? [] : await readAdopters(given.adoptersFile, graph, options);
    const study = new Study(question, graph, listed, options, warnings);
    for (const warning of warningsOf(given, question)) onWarning(warning);
    return study;
  }

  /** `onTrial` hears how many trials are done, and of how many. */
  async rows(onTrial?: (done: number, total: number) => void): Promise<SimulateRow[]> {
    const { settings, cases, question } = this;
    const rows: SimulateRow[] = [];
    let paused = performance.now();
    for (const [number, setting] of settings.entries()) {
      const means = cases.map(() => FATES.map(() => new Mean()));
      const before = FATES.map(() => new Mean());
      let stage: Stage | undefined;
      for (let trial = 0; trial < question.trials; trial++) {
        stage = this.stageFor(setting, trial, stage);
        for (const [fate, count] of stage.count(stage.followTrafficBefore()).entries()) before[fate].add(count);
        const adoptersOf = this.adoptersIn(stage.graph, trial);
        for (const [i, { attack, defence, adoption }] of cases.entries()) {
          this.options.signal?.throwIfAborted();
          // With no defence the adopters do not matter, so the routes of the case before still hold.
          if (defence !== 'none' || adoption === question.adoptions[0])
            stage.play(attack, defence, adoptersOf(adoption));
          for (const [fate, count] of stage.count(stage.followTraffic()).entries()) means[i][fate].add(count);
          if (performance.now() - paused < BETWEEN_PAUSES_MS) continue;
          onTrial?.(number * question.trials + trial, settings.length * question.trials);
          await setImmediate();
          paused = performance.now();
        }
      }
      rows.push(...cases.map((one, i) => this.rowOf(setting, one, means[i], before)));
    }
    const mostCutOff = Math.max(...rows.map((row) => row.unreachable_before_share));
    if (mostCutOff > MOST_CUT_OFF) this.warnOfPieces(mostCutOff);
    return rows;
  }

  /** With the victim and the attackers of a trial. The stage of the setting's last trial is used again if it can be. */
  stageFor({ sample, policy, victim, attackerCount }: Setting, trial: number, last?: Stage): Stage {
    const { seed, attackers } = this.question;
    const graph = this.samplers.get(sample)?.draw(new Chance(seed, trial, 'sample')) ?? this.graph;
    const stage = last?.graph === graph ? last : new Stage(graph, policy);
    const chance = new Chance(seed, trial, 'parties');
    const named = attackers?.map((asn) => graph.placeOf(asn));
    const [target] = victim === null ? chance.others(1, graph.size, named ?? []) : [graph.placeOf(victim)];
    stage.cast(target, named ?? chance.others(attackerCount, graph.size, [target]));
    return stage;
  }

  /** In one trial, the adopters of a smaller share are among those of a larger one. */
  adoptersIn(graph: Graph, trial: number): (adoption: Adoption) => Adopters {
    let drawn: Int32Array | undefined;
    const ranksFor = ({ kind }: Adoption): Int32Array => {
      if (kind === 'file') return this.fileRanks;
      if (kind === 'share') {
        drawn ??= new Chance(this.question.seed, trial, 'adopters').shuffled(graph.size);
        return drawn;
      }
      const ranks = this.sizeRanks.get(graph) ?? ranksBySize(graph);
      this.sizeRanks.set(graph, ranks);
      return ranks;
    };
    return (adoption) => ({ ranks: ranksFor(adoption), count: this.adopterCount(adoption, graph.size) });
  }

  private warnOfPieces(cutOff: number): void {
    const isWhole = this.question.samples[0] === null;
    const advice = isWhole ? "give --as-rel a full graph, such as CAIDA's" : 'use --policy shortest with --sample';
    this.options.onWarning?.(
      `about ${Math.round(100 * cutOff)}% of the ASes have no route to the victim even with no attack, ` +
        `so the graph lacks links and the shares will mislead; ${advice}`,
    );
  }

  private adopterCount(adoption: Adoption, size: number): number {
    if (adoption.kind === 'share') return Math.round(adoption.value * size);
    if (adoption.kind === 'top') return Math.min(adoption.value, size);
    return adoption.kind === 'file' ? this.listed.length : size;
  }

  private attackerCounts(size: number): number[] {
    const counts = this.question.attackerAmounts.map(({ value, isShare }) =>
      isShare ? Math.max(1, Math.round(value * size)) : value,
    );
    const most = Math.max(...counts);
    if (most + 1 < size) return [...new Set(counts)];
    throw new BgptraceError(
      `of ${formatCount(size)} ASes, a victim and ${counted(most, 'attacker')} leave none to fool; take fewer attackers or a larger graph`,
      { code: 'not_found' },
    );
  }

  private checkSize(): void {
    const { question, graph } = this;
    const whole = graph.size + graph.linkCount;
    const stepsFor = (sample: number | null): number => (sample === null ? whole : graph.size + SAMPLE_STEPS * sample);
    const ofTrial = rowCount(question) * Math.max(LEAST_STEPS, ...question.samples.map(stepsFor));
    const mostTrials = Math.floor(MOST_STEPS / ofTrial);
    if (question.trials <= mostTrials) return;
    throw new BgptraceError(
      `${counted(question.trials, 'trial')} of ${counted(rowCount(question), 'row')} on ${graph.name} are over the limit; ` +
        `ask for fewer rows, or for at most ${counted(mostTrials, 'trial')}`,
      { code: 'limit' },
    );
  }

  private rowOf(
    { sample, policy, victim, attackerCount }: Setting,
    { attack, defence, adoption }: Case,
    means: Mean[],
    [, toAttackerBefore, unreachableBefore]: Mean[],
  ): SimulateRow {
    const size = sample ?? this.graph.size;
    const ases = size - 1 - attackerCount;
    const [to_victim, to_attacker, unreachable] = means.map(({ value }) => value);
    const [[to_victim_low, to_victim_high], [to_attacker_low, to_attacker_high], [unreachable_low, unreachable_high]] =
      means.map((mean) => (isDrawn(this.question, defence, adoption) ? mean.interval(ases) : [null, null]));
    return {
      ...{ attack, defence, adopters: adoption.label, ases, to_victim, to_attacker, unreachable },
      to_victim_share: to_victim / ases,
      to_attacker_share: to_attacker / ases,
      unreachable_share: unreachable / ases,
      to_attacker_before_share: toAttackerBefore.value / ases,
      unreachable_before_share: unreachableBefore.value / ases,
      ...{ to_victim_low, to_victim_high, to_attacker_low, to_attacker_high, unreachable_low, unreachable_high },
      victim_asn: victim,
      attacker_asns: this.question.attackers?.join(' ') ?? null,
      attacker_count: attackerCount,
      adopter_count: this.adopterCount(adoption, size),
      ...{ policy, sample, trials: this.question.trials },
    };
  }
}
