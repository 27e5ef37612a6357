// Waves of routers that can restart together. They are filled greedily, so fewer waves may be possible.
import { counted } from '../../output/cells.js';
import type { Table } from '../../output/table.js';
import { PLAN_COLUMNS } from './columns.js';
import { checkLimit } from './limits.js';
import { type Change, type ChangeRequest, changesOf, routersNamed } from './model/changes.js';
import { type Forwarding, isLost } from './model/forwarding.js';
import { bgpNote, groupsNamed, isTakenDown } from './model/groups.js';
import type { Network } from './model/network.js';
import { heldTimelineOf, isIbb, type Phase, type Scheme, type Timers, timelineOf } from './model/schemes.js';
import { Simulation } from './model/simulation.js';

export interface PlanOptions extends ChangeRequest {
  /** All, if none are given. */
  routers?: string[];
  /** Groups of which one router must stay up, as the user wrote them. */
  groups?: string[];
  scheme: Scheme;
  timers: Timers;
}

/** A change and a destination as one number, and the sources whose traffic is then lost in some phase. */
type Loss = [scenario: number, sources: number[]];

interface Wave {
  routers: number[];
  /** What its members lose when each restarts alone. */
  excused: Map<number, Set<number>>;
}

/** Trying a change costs about as much as routing this many more routers. */
const CHANGE_WORK = 5;
const MOST_WORK = 1_000_000_000;

function* lossesOf(network: Network, restarting: number[], changes: Change[], phases: Phase[]): Generator<Loss> {
  const simulation = new Simulation(
    network,
    restarting,
    phases.map(({ stance }) => stance),
  );
  const { region, isRestarting, isFailed } = simulation.routing;
  const [early, late] = [false, true].map((afterChange) =>
    simulation.forwardings.filter(({ stance }) =>
      phases.some((phase) => phase.stance === stance && phase.afterChange === afterChange),
    ),
  );
  const lostInRegion = (forwardings: Forwarding[]): number[] => {
    const lost: number[] = [];
    for (const forwarding of forwardings) {
      for (let i = 0; i < region.size; i++) {
        const source = region.routers[i];
        if (isLost(forwarding.fateOf(source)) && !isRestarting[source] && !isFailed[source]) lost.push(source);
      }
    }
    return lost;
  };
  const possible = [...changes.keys()].filter((i) => !changes[i].routers.some((router) => isRestarting[router]));

  for (let destination = 0; destination < network.size; destination++) {
    if (isRestarting[destination]) continue;
    simulation.aim(destination);
    const [lostEarly, lostIfUntouched] = [lostInRegion(early), lostInRegion(late)];
    for (const i of possible) {
      let lostLate = lostIfUntouched;
      if (simulation.apply(changes[i])) {
        lostLate = isFailed[destination]
          ? []
          : lostIfUntouched.filter((source) => !region.has[source]).concat(lostInRegion(late));
        simulation.undo(changes[i]);
      }
      if (lostEarly.length + lostLate.length > 0)
        yield [i * network.size + destination, [...new Set(lostEarly.concat(lostLate))]];
    }
  }
}

export function plan(network: Network, options: PlanOptions): Table<typeof PLAN_COLUMNS> {
  const { scheme, timers } = options;
  const chosen = routersNamed(network, options.routers ?? []);
  // A router that one wave restarts can still fail during another.
  const changes = changesOf(network, options, options.each ? [] : chosen);
  const failing = options.each ? [] : changes[0].routers;
  const routers = chosen.length > 0 ? chosen : [...network.names.keys()].filter((router) => !failing.includes(router));
  const work = routers.length * network.size * (network.size + CHANGE_WORK * changes.length);
  checkLimit(
    work,
    MOST_WORK,
    'planned routers times routers times (routers plus five for each change)',
    'plan fewer at once with --router',
  );
  const hasChange = changes[0].name !== null;
  const held = heldTimelineOf(scheme, timers, hasChange);
  const phases = [...timelineOf(scheme, timers, hasChange).phases, ...(held?.phases ?? [])];
  const groups = groupsNamed(network, options.groups);
  const takesDown = (group: number[], restarting: number[]): boolean =>
    changes.some((change) => isTakenDown(network, group, restarting, change));
  /** Losses that a member has alone are excused, so they could hide that the only path to a group is gone. */
  const cutsOff = (group: number[], wave: number[], router: number): boolean =>
    changes.some((change) => {
      const isDown = (away: number[]): boolean => isTakenDown(network, group, away, change, away);
      return isDown([...wave, router]) && !isDown(wave) && !isDown([router]);
    });
  const neighbours = network.names.map((_, router) => network.neighbours(router));

  const fits = (router: number, alone: Map<number, Set<number>>, wave: Wave): boolean => {
    if (wave.routers.some((member) => neighbours[router].has(member))) return false;
    const isShared = (group: number[]): boolean =>
      group.includes(router) && wave.routers.some((member) => group.includes(member));
    if (groups.some((group) => isShared(group) && takesDown(group, [...wave.routers, router]))) return false;
    if (groups.some((group) => cutsOff(group, wave.routers, router))) return false;
    for (const [scenario, sources] of lossesOf(network, [...wave.routers, router], changes, phases)) {
      if (!sources.every((source) => alone.get(scenario)?.has(source) || wave.excused.get(scenario)?.has(source)))
        return false;
    }
    return true;
  };
  const isLastOfGroup = (router: number): boolean => groups.some((group) => takesDown(group, [router]));
  const waves: Wave[] = [];
  const rows = routers
    .toSorted((a, b) => neighbours[b].size - neighbours[a].size || a - b)
    .map((router) => {
      const alone = new Map<number, Set<number>>();
      for (const [scenario, sources] of lossesOf(network, [router], changes, phases))
        alone.set(scenario, new Set(sources));
      let number = waves.findIndex((wave) => fits(router, alone, wave));
      if (number < 0) number = waves.push({ routers: [], excused: new Map() }) - 1;
      const { routers: members, excused } = waves[number];
      members.push(router);
      let lost = 0;
      for (const [scenario, sources] of alone) {
        lost += sources.size;
        excused.set(scenario, new Set([...(excused.get(scenario) ?? []), ...sources]));
      }
      const safe = lost === 0 && !isLastOfGroup(router);
      return { router: network.names[router], wave: number + 1, lost_alone: lost, safe };
    });

  const harmful = rows.filter((row) => row.lost_alone > 0).length;
  const last = routers.filter(isLastOfGroup).length;
  const notes = [
    `With ${scheme}, ${counted(rows.length, 'router restarts', 'routers restart')} in ${counted(waves.length, 'wave')}. --sort wave:asc groups them.`,
    harmful > 0 &&
      `${counted(harmful, 'router loses', 'routers lose')} traffic even alone; "restart check --explain" shows why.`,
    last > 0 &&
      `${counted(last, 'router is', 'routers are')} the last of a group that the others can reach${hasChange ? ', now or after a change' : ''}.`,
    held !== undefined && 'Losses count whether the neighbours drop the adjacency at the change or hold it.',
    bgpNote(network, groups),
    'Convergence is taken as instant, and the capacity of links is not considered.',
    isIbb(scheme) && "The ibb schemes (I'll-Be-Back) are research, not a router feature.",
    timers.bfd === 'extended' && 'Extended BFD is a proposal that the IETF rejected.',
  ].filter((note) => note !== false);
  return { columns: PLAN_COLUMNS, rows, notes };
}
