/** Who goes where: each route that one AS is offered and what it does with it, or the route that every AS takes. */
import { BgptraceError, UsageError } from '../../base/errors.js';
import { formatCount } from '../../output/cells.js';
import { FATES, type Stage } from './attack.js';
import { OUTCOMES, type SimulateExplainRow } from './columns.js';
import type { Defences } from './defences.js';
import { ROLES } from './graph.js';
import { rowCount, type SimulateOptions } from './options.js';
import type { Routes } from './routes.js';
import { Study } from './study.js';

type Offer = Pick<SimulateExplainRow, 'prefix' | 'neighbour_asn' | 'relationship' | 'outcome' | 'traffic' | 'as_path'>;
type Outcome = (typeof OUTCOMES)[number];

const MOST_LISTED = 1_000_000;
const NO_OFFER = {
  prefix: null,
  neighbour_asn: null,
  relationship: null,
  outcome: null,
  traffic: 'unreachable',
  as_path: null,
} as const;
const WORST_FIRST = ['to_attacker', 'unreachable', 'to_victim'];

/** The first of the rules that puts an acceptable route behind the chosen one. */
function outcomeOf(routes: Routes, as: number, sender: number, role: number): Outcome {
  const chosen = routes.nextHop[as];
  if (sender === chosen) return 'chosen';
  if (routes.preferenceFor(role) > routes.preferenceFor(routes.graph.roleOf(as, chosen))) return 'less-preferred';
  return routes.length[sender] > routes.length[chosen] ? 'longer' : 'higher-asn';
}

/** The routes of one attack, which the stage has just played. */
class Offers {
  private readonly fates: Uint8Array;
  /** The routes of each prefix, the longest first. */
  private readonly tables: Routes[];

  constructor(
    private readonly stage: Stage,
    private readonly defences: Defences,
  ) {
    this.fates = stage.followTraffic();
    this.tables = stage.attack === 'more-specific' ? [stage.during, stage.before()] : [stage.during];
  }

  /** For each prefix, the chosen route comes first. So the first chosen one carries the traffic. */
  all(as: number): Offer[] {
    const { graph } = this.stage;
    return this.tables.flatMap((routes) =>
      ROLES.flatMap((_, role) =>
        [...graph.those(as, role)]
          .filter((sender) => routes.isOffered(sender, role))
          .map((sender) => this.one(routes, as, sender, role)),
      ).sort((a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome) || a.neighbour_asn - b.neighbour_asn),
    );
  }

  /** The route that carries the AS's traffic. */
  taken(as: number): Offer {
    const routes = this.tables.find((table) => table.has(as));
    return routes ? this.one(routes, as, routes.nextHop[as], routes.graph.roleOf(as, routes.nextHop[as])) : NO_OFFER;
  }

  private one(
    routes: Routes,
    as: number,
    sender: number,
    role: number,
  ): Offer & { neighbour_asn: number; outcome: Outcome } {
    const { stage } = this;
    const { asns } = stage.graph;
    const isAttacked = routes === stage.during;
    const source = routes.source[sender];
    const path = [...routes.pathFrom(sender), ...(source === stage.victim ? [] : stage.pathOf(source).slice(1))];
    const refusal = path.includes(as) ? 'loop' : isAttacked && this.defences.rejects(sender, as, role) && 'rejected';
    return {
      prefix: isAttacked && stage.attack === 'more-specific' ? 'more-specific' : 'victim',
      neighbour_asn: asns[sender],
      relationship: ROLES[role],
      outcome: refusal || outcomeOf(routes, as, sender, role),
      traffic: FATES[this.fates[sender]],
      as_path: path.map((hop) => asns[hop]).join(' '),
    };
  }
}

/** Among equals, the ASes for which something changed come first. */
const worstFirst = (a: SimulateExplainRow, b: SimulateExplainRow): number =>
  WORST_FIRST.indexOf(a.traffic) - WORST_FIRST.indexOf(b.traffic) ||
  Number(a.traffic === a.traffic_before) - Number(b.traffic === b.traffic_before) ||
  a.asn - b.asn;

export async function explain(
  whom: number | 'all',
  options: SimulateOptions,
): Promise<{ study: Study; rows: SimulateExplainRow[] }> {
  const { victim, attacker, trials } = options;
  if (trials !== undefined || victim === undefined || attacker === undefined)
    throw new UsageError('--explain shows one attack, so give --victim and --attacker, and no --trials');
  if (whom !== 'all' && [victim, attacker].flat().includes(whom))
    throw new UsageError(`AS${whom} is the victim or an attacker, and takes no route of others; explain another AS`);
  const study = await Study.open(options);
  const { graph } = study;
  const ases = whom === 'all' ? [...graph.asns.keys()] : [graph.placeOf(whom)];
  if (ases.length * rowCount(study.question) > MOST_LISTED)
    throw new BgptraceError(
      `--explain all would list over ${formatCount(MOST_LISTED)} rows; ask for fewer combinations of the options`,
      { code: 'limit' },
    );
  const adoptersOf = study.adoptersIn(graph, 0);
  const rows = study.settings.flatMap((setting) => {
    const stage = study.stageFor(setting, 0);
    const before = stage.followTrafficBefore();
    const parties = new Set([stage.victim, ...stage.attackers]);
    const others = ases.filter((as) => !parties.has(as));
    return study.cases.flatMap(({ attack, defence, adoption }) => {
      const offers = new Offers(stage, stage.play(attack, defence, adoptersOf(adoption)));
      const rowOf = (as: number, { as_path, ...offer }: Offer): SimulateExplainRow => ({
        ...{ attack, defence, adopters: adoption.label, asn: graph.asns[as], ...offer },
        ...{ traffic_before: FATES[before[as]], as_path, victim_asn: graph.asns[stage.victim], policy: setting.policy },
      });
      if (whom === 'all') return others.map((as) => rowOf(as, offers.taken(as))).sort(worstFirst);
      return others.flatMap((as) => offers.all(as).map((offer) => rowOf(as, offer)));
    });
  });
  return { study, rows };
}
