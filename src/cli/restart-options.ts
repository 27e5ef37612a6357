import { type Command, Option } from 'commander';
import { UsageError } from '../base/errors.js';
import { parseDuration } from '../base/time.js';
import type { Topology } from '../features/restart/input/read-network.js';
import type { ChangeRequest, ChangeStep } from '../features/restart/model/changes.js';
import { BFD_MODES, DEFAULT_TIMERS, type Timers, toMilliseconds } from '../features/restart/model/schemes.js';
import { EXIT } from './exit.js';
import { choice, parsed } from './options.js';

export interface InputFlags {
  area?: string;
  level?: string;
  process?: string;
  ipv4?: boolean;
  ipv6?: boolean;
  partial?: boolean;
}

export interface SafetyFlags {
  keepOneOf?: string[];
  failIfUnsafe?: boolean;
}

/** A step of the change, with its place among the others on the command line. */
type GivenStep = ChangeStep & { order: number };

export interface ChangeFlags {
  failLink?: GivenStep[];
  failRouter?: GivenStep[];
  setMetric?: GivenStep[];
  each?: ChangeRequest['each'];
}

/** A duration that may be shorter than a second, as BFD's are. */
function parseSeconds(text: string): number {
  const [, amount, unit] = /^(\d+(?:\.\d+)?)(m?s)$/i.exec(text.trim()) ?? [];
  if (amount === undefined) return parseDuration(text);
  return toMilliseconds(Number(amount) / (unit.length > 1 ? 1000 : 1));
}

export function addOptions(command: Command, group: string, options: Option[]): void {
  for (const option of options) command.addOption(option.helpGroup(group));
}

export function addInput(command: Command): void {
  command.argument('[files...]', 'an OSPF or IS-IS database, "from to metric" lines, Repetita or GraphML');
  addOptions(command, 'Input:', [
    new Option('--area <area>', 'the OSPF area (default: 0, or the only one)'),
    choice('--level <level>', 'the IS-IS level; by default 2, or the only one', ['1', '2']),
    new Option('--process <name>', 'the routing process or VRF, if the export has several (default: the first)'),
    new Option('--ipv4', 'the standard topology of IS-IS (the default, if it has links)').conflicts('ipv6'),
    new Option('--ipv6', 'the IPv6 topology of IS-IS, where it has its own'),
    new Option('--partial', 'analyse an export although it seems cut'),
  ]);
}

export async function topologyOf(files: string[], flags: InputFlags): Promise<Topology> {
  if (files.length === 0) throw new UsageError('name a file that describes the network');
  const [{ readNetwork }, { parseArea }, { warn }] = await Promise.all([
    import('../features/restart/input/read-network.js'),
    import('../features/restart/input/ospf-lsa.js'),
    import('./output.js'),
  ]);
  const area = flags.area === undefined ? undefined : parseArea(flags.area);
  if (flags.area !== undefined && area === undefined)
    throw new UsageError(`--area: write "${flags.area}" as 1 or 0.0.0.1`);
  const level = flags.level === undefined ? undefined : Number(flags.level);
  return readNetwork(files, {
    area,
    level,
    process: flags.process,
    ipv4: flags.ipv4,
    ipv6: flags.ipv6,
    partial: flags.partial,
    onWarning: warn,
  });
}

/** Some routers' names hold commas, so this option is repeated and never split. */
export const routerOption = (description: string): Option =>
  parsed<string[]>('--router <name>', `${description}; repeat it for several`, (name, previous = []) => [
    ...previous,
    name,
  ]);

/** `unsafe` says when the command's answer is "not safe". */
export function addSafety(command: Command, unsafe: string): void {
  const about = 'one of these routers must stay up; repeat it for several groups';
  command
    .addOption(parsed<string[]>('--keep-one-of <A,B>', about, (text, previous = []) => [...previous, text]))
    .addOption(
      new Option(
        '--fail-if-unsafe',
        `end with exit status ${EXIT.notSafe} if ${unsafe}, or if a VRF, area or topology is left out that you did not choose to leave out`,
      ),
    );
}

/** What was not checked is not known to be safe, unless the user has chosen to leave it out. */
export async function reportSafety({ failIfUnsafe }: SafetyFlags, topology: Topology, isSafe: boolean): Promise<void> {
  const [{ skippedWords, unchosenOf }, { warn }] = await Promise.all([
    import('../features/restart/scope.js'),
    import('./output.js'),
  ]);
  const unchosen = unchosenOf(topology);
  if (unchosen.length > 0) {
    const result = failIfUnsafe ? `, so the exit status is ${EXIT.notSafe}` : '';
    warn(`a part of the export is not checked${result}: ${skippedWords(unchosen)}`);
  }
  if (failIfUnsafe && (!isSafe || unchosen.length > 0)) process.exitCode = EXIT.notSafe;
}

export function restartingOf({ router }: { router?: string[] }): string[] {
  if (!router) throw new UsageError('name the router that restarts with --router');
  return router;
}

export function addChange(command: Command, { withMetrics }: { withMetrics: boolean }): void {
  let given = 0;
  const step = (kind: ChangeStep['kind'], value: string, description: string): Option =>
    parsed<GivenStep[]>(`--${kind} <${value}>`, description, (text, previous = []) => [
      ...previous,
      { kind, text, order: given++ },
    ]).conflicts('each');
  addOptions(command, 'What happens meanwhile (repeat and mix the options for one larger change):', [
    step('fail-link', 'A~B', 'this link fails'),
    step('fail-router', 'name', 'this router fails'),
    ...(withMetrics ? [step('set-metric', 'A~B=30', 'this link gets a new metric, in both directions')] : []),
    choice('--each <kind>', 'instead, try every single failure in turn', ['link', 'router']),
  ]);
}

export function changeOf({ failLink = [], failRouter = [], setMetric = [], each }: ChangeFlags): ChangeRequest {
  return { each, steps: [...failLink, ...failRouter, ...setMetric].sort((a, b) => a.order - b.order) };
}

export const timeOption = (flag: string, description: string, seconds: number): Option =>
  parsed(`${flag} <time>`, description, parseSeconds).default(
    seconds,
    seconds % 1 ? `${seconds * 1000}ms` : `${seconds}s`,
  );

export const downtimeOption = (): Option =>
  timeOption('--downtime', 'how long the routers are away, with their resynchronisation', DEFAULT_TIMERS.downtime);
export const graceOption = (): Option => timeOption('--grace', 'the grace period', DEFAULT_TIMERS.grace);

export function addTimers(command: Command): void {
  addOptions(command, 'Timers:', [
    downtimeOption(),
    timeOption('--change-at', 'when the change happens, from the start of the restart', DEFAULT_TIMERS.changeAt),
    timeOption('--dead', 'the dead interval, for plain', DEFAULT_TIMERS.dead),
    timeOption('--hold', 'the IS-IS holding time, for isis', DEFAULT_TIMERS.hold),
    graceOption(),
    timeOption('--exit-delay', 'how long hitless helpers take to give up after a change', DEFAULT_TIMERS.exitDelay),
    choice('--bfd <mode>', 'how BFD behaves in a restart; extended is a rejected proposal', BFD_MODES).default(
      'off',
      'off',
    ),
    timeOption('--bfd-detect', "BFD's detection time", DEFAULT_TIMERS.bfdDetect),
    parsed('--bfd-restart <time>', 'the restart time that --bfd extended advertises', parseSeconds),
  ]);
}

export function timersOf(flags: Timers & ChangeFlags): Timers {
  const { each, steps = [] } = changeOf(flags);
  if (flags.downtime === 0) throw new UsageError('--downtime must be more than 0');
  if ((each || steps.length > 0) && flags.changeAt >= flags.downtime)
    throw new UsageError(
      `the change must come during the restart; set --change-at below the downtime of ${flags.downtime}s`,
    );
  if ((flags.bfd === 'extended') !== (flags.bfdRestart !== undefined))
    throw new UsageError('--bfd extended and --bfd-restart need each other');
  return flags;
}
