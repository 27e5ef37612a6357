/** One AS's choice: each route that it is offered, and what it does with it. */
import { UsageError } from '../../base/errors.js';
import { FATES, type Stage } from './attack.js';
import { OUTCOMES, type SimulateExplainRow } from './columns.js';
import type { Defences } from './defences.js';
import { ROLES } from './graph.js';
import type { SimulateOptions } from './options.js';
import type { Routes } from './routes.js';
import { Study } from './study.js';

type Offer = Pick<SimulateExplainRow, 'neighbour_asn' | 'relationship' | 'outcome' | 'traffic' | 'as_path'>;

/** The first of the rules that puts an acceptable route behind the chosen one. */
function outcomeOf(routes: Routes, as: number, sender: number, role: number): Offer['outcome'] {
  const chosen = routes.nextHop[as];
  if (sender === chosen) return 'chosen';
  if (routes.preferenceFor(role) > routes.preferenceFor(routes.graph.roleOf(as, chosen))) return 'less-preferred';
  return routes.length[sender] > routes.length[chosen] ? 'longer' : 'higher-neighbour';
}

/** The chosen route comes first. `defences` are those of the attack, if the routes are. */
function offersTo(as: number, stage: Stage, routes: Routes, defences?: Defences): Offer[] {
  const { graph, victim } = stage;
  const fates = stage.followTraffic();
  const offers = ROLES.flatMap((relationship, role) =>
    [...graph.those(as, role)]
      .filter((sender) => routes.isOffered(sender, role))
      .map((sender): Offer => {
        const source = routes.source[sender];
        const path = [...routes.pathFrom(sender), ...(source === victim ? [] : stage.pathOf(source).slice(1))];
        const refusal = path.includes(as) ? 'loop' : defences?.rejects(sender, as, role) && 'rejected';
        return {
          neighbour_asn: graph.asns[sender],
          relationship,
          outcome: refusal || outcomeOf(routes, as, sender, role),
          traffic: FATES[fates[sender]] === 'to_victim' ? 'to_victim' : 'to_attacker',
          as_path: path.map((hop) => graph.asns[hop]).join(' '),
        };
      }),
  );
  return offers.sort(
    (a, b) => OUTCOMES.indexOf(a.outcome) - OUTCOMES.indexOf(b.outcome) || a.neighbour_asn - b.neighbour_asn,
  );
}

/** For each combination, the rows of the longer prefix come before those of the victim's. So the first chosen one carries the traffic. */
export async function explain(
  asn: number,
  options: SimulateOptions,
): Promise<{ study: Study; rows: SimulateExplainRow[] }> {
  const { victim, attacker, trials } = options;
  if (trials !== undefined || victim === undefined || attacker === undefined)
    throw new UsageError('--explain shows one attack, so give --victim and --attacker, and no --trials');
  if ([victim, attacker].flat().includes(asn))
    throw new UsageError(`AS${asn} is the victim or an attacker, and takes no route of others; explain another AS`);
  const study = await Study.open(options);
  const as = study.graph.placeOf(asn);
  const adoptersOf = study.adoptersIn(study.graph, 0);
  const rows = study.settings.flatMap((setting) => {
    const stage = study.stageFor(setting, 0);
    const last = { victim_asn: study.graph.asns[stage.victim], policy: setting.policy };
    return study.cases.flatMap(({ attack, defence, adoption }) => {
      const named = (prefix: SimulateExplainRow['prefix'], offers: Offer[]): SimulateExplainRow[] =>
        offers.map((offer) => ({ attack, defence, adopters: adoption.label, prefix, ...offer, ...last }));
      const defences = stage.play(attack, defence, adoptersOf(adoption));
      const offers = offersTo(as, stage, stage.during, defences);
      if (attack !== 'more-specific') return named('victim', offers);
      return [...named('more-specific', offers), ...named('victim', offersTo(as, stage, stage.before()))];
    });
  });
  return { study, rows };
}
