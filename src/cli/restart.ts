import type { Command } from 'commander';
import {
  LINK_COLUMNS,
  PLAN_COLUMNS,
  ROUTER_COLUMNS,
  STUDY_COLUMNS,
  TOPOLOGY_COLUMNS,
} from '../features/restart/columns.js';
import { SCHEMES, type Scheme, type Timers } from '../features/restart/model/schemes.js';
import { choice } from './options.js';
import { addCheck } from './restart-check.js';
import {
  addChange,
  addInput,
  addSafety,
  addTimers,
  type ChangeFlags,
  changeOf,
  type InputFlags,
  reportSafety,
  routerOption,
  type SafetyFlags,
  timersOf,
  topologyOf,
} from './restart-options.js';
import { addLsps, addRefresh } from './restart-rsvp.js';
import { type TableFlags, withTableOptions } from './table-options.js';

interface TopologyFlags extends InputFlags, TableFlags {
  list?: 'routers' | 'links';
}

interface PlanFlags extends InputFlags, ChangeFlags, SafetyFlags, Timers, TableFlags {
  router?: string[];
  scheme: Scheme;
}

const example = (words: string): string => `\nExample:\n  bgptrace restart ${words}`;

export function addRestart(program: Command): void {
  const restart = program
    .command('restart')
    .description('whether routers can restart without loss, in OSPF, IS-IS and RSVP-TE')
    .addHelpText('after', example('check ospf.txt --router 192.0.2.1 --each link --total'));
  for (const add of [addTopology, addCheck, addPlan, addLsps, addRefresh, addStudy]) add(restart);
}

function addTopology(restart: Command): void {
  const command = restart
    .command('topology')
    .description('what was understood of an exported network')
    .addOption(choice('--list <what>', 'list them, with the names that other options take', ['routers', 'links']))
    .addHelpText('after', example('topology ospf.txt --area 1 --list links'))
    .action(runTopology);
  addInput(command);
  withTableOptions(command);
}

async function runTopology(files: string[], flags: TopologyFlags): Promise<void> {
  const [tables, { showTable }] = await Promise.all([import('../features/restart/topology.js'), import('./show.js')]);
  const { columns, tableOf } = {
    counts: { columns: TOPOLOGY_COLUMNS, tableOf: tables.topologyTable },
    routers: { columns: ROUTER_COLUMNS, tableOf: tables.routerTable },
    links: { columns: LINK_COLUMNS, tableOf: tables.linkTable },
  }[flags.list ?? 'counts'];
  await showTable(flags, { columns, make: async () => tableOf(await topologyOf(files, flags)) });
}

function addPlan(restart: Command): void {
  const command = restart
    .command('plan')
    .description('waves of routers that can restart together')
    .addOption(routerOption('a router to restart (default: all)'))
    .addOption(
      choice('--scheme <scheme>', 'how they restart; the ibb schemes are research', SCHEMES).default('drain', 'drain'),
    )
    .addHelpText('after', example('plan isis.txt --keep-one-of edge1,edge2 --sort wave:asc'))
    .action(runPlan);
  addSafety(command, 'any router is not safe to restart');
  addInput(command);
  addChange(command, { withMetrics: true });
  addTimers(command);
  withTableOptions(command);
}

async function runPlan(files: string[], flags: PlanFlags): Promise<void> {
  const [{ plan }, { scopeOf }, { showTable }] = await Promise.all([
    import('../features/restart/plan.js'),
    import('../features/restart/scope.js'),
    import('./show.js'),
  ]);
  const options = { ...changeOf(flags), routers: flags.router, scheme: flags.scheme, timers: timersOf(flags) };
  await showTable(flags, {
    columns: PLAN_COLUMNS,
    async make() {
      const topology = await topologyOf(files, flags);
      const table = plan(topology.network, { ...options, groups: flags.keepOneOf });
      await reportSafety(
        flags,
        topology,
        table.rows.every(({ safe }) => safe),
      );
      const scope = scopeOf(topology).map(({ headline, detail }) => `${headline} ${detail}`);
      return { ...table, notes: [...scope, ...(table.notes ?? [])] };
    },
  });
}

function addStudy(restart: Command): void {
  const command = restart
    .command('study')
    .description("how well the loop conditions of I'll-Be-Back work on a network (research)")
    .addHelpText('after', example('study 1755.weights.intra'))
    .action(runStudy);
  addInput(command);
  withTableOptions(command);
}

async function runStudy(files: string[], flags: InputFlags & TableFlags): Promise<void> {
  const [{ study }, { showTable }] = await Promise.all([import('../features/restart/study.js'), import('./show.js')]);
  await showTable(flags, { columns: STUDY_COLUMNS, make: async () => study((await topologyOf(files, flags)).network) });
}
