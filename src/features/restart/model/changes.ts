// What happens to the network while routers restart, from the names that a user gave.
import { BgptraceError, UsageError } from '../../../base/errors.js';
import { nearestName } from '../../../output/names.js';
import { listOf } from '../../../output/words.js';
import { METRIC_RULE, parseMetric } from './metric.js';
import type { Link, Network } from './network.js';

export interface Change {
  /** Null if nothing changes. */
  name: string | null;
  /** In words, such as `the link A~B fails`. */
  story: string;
  /** The new metrics. That of a failed arc is infinite. */
  arcs: { arc: number; metric: number }[];
  /** The routers that fail. Their arcs are among the above. */
  routers: number[];
  lowersMetric: boolean;
}

export interface ChangeStep {
  kind: 'fail-link' | 'fail-router' | 'set-metric';
  text: string;
}

/** Either the steps of one change, or every single failure of a kind. */
export interface ChangeRequest {
  steps?: ChangeStep[];
  each?: 'link' | 'router';
}

const notFound = (message: string): BgptraceError => new BgptraceError(message, { code: 'not_found' });

/** A name in another letter case is taken if only one router has it. */
function findRouter({ numbers, names }: Network, name: string): number | undefined {
  if (numbers.has(name)) return numbers.get(name);
  const alike = names.filter((other) => other.toLowerCase() === name.trim().toLowerCase());
  return alike.length === 1 ? numbers.get(alike[0]) : undefined;
}

export function routerNamed(network: Network, name: string): number {
  const router = findRouter(network, name);
  if (router !== undefined) return router;
  const nearest = nearestName(name, network.names);
  const isList = name.includes(',') && name.split(',').every((part) => findRouter(network, part) !== undefined);
  const guess = nearest ? `did you mean "${nearest}"?` : '"restart topology --list routers" gives the names';
  throw notFound(`there is no router "${name}"; ${isList ? 'repeat the option for each router' : guess}`);
}

export const routersNamed = (network: Network, names: string[]): number[] => [
  ...new Set(names.map((name) => routerNamed(network, name))),
];

/** The links that `A~B` means: those with just these ends, or else the LANs that hold them all. */
function linksNamed(network: Network, text: string): { links: Link[]; ends: number[] } {
  const exact = network.links.find((link) => link.name === text);
  if (exact) return { links: [exact], ends: exact.ends };
  const ends = routersNamed(network, text.includes('~') ? text.split('~') : []);
  if (ends.length < 2) throw new UsageError(`"${text}" is not a link; write its two routers as A~B`);
  const holding = network.links.filter((link) => ends.every((end) => link.ends.includes(end)));
  if (holding.length === 0) throw notFound(`no link joins ${ends.map((end) => network.names[end]).join(' and ')}`);
  const direct = holding.filter((link) => link.ends.length === ends.length);
  return { links: direct.length > 0 ? direct : holding, ends };
}

const arcsAt = (network: Network, router: number): number[] =>
  network.arcsFrom(router).flatMap((arc) => [arc, network.reverse[arc]]);

function storyOf({ kind, text }: ChangeStep): string {
  if (kind === 'set-metric') return `the metric of ${text.replace(/=(?=[^=]*$)/, ' becomes ')}`;
  return `the ${kind === 'fail-link' ? 'link' : 'router'} ${text} fails`;
}

function failure(step: ChangeStep, arcs: number[], routers: number[] = []): Change {
  return {
    name: step.text,
    story: storyOf(step),
    arcs: arcs.map((arc) => ({ arc, metric: Infinity })),
    routers,
    lowersMetric: false,
  };
}

function metricChange(network: Network, text: string): Change['arcs'] {
  const [, link, value] = /^(.*)=([^=]*)$/s.exec(text) ?? [];
  const metric = parseMetric(value ?? '');
  if (metric === undefined) throw new UsageError(`--set-metric: write "${text}" as A~B=30; ${METRIC_RULE}`);
  const { links, ends } = linksNamed(network, link);
  return links.flatMap(({ arcs }) =>
    arcs.filter((arc) => ends.includes(network.from[arc])).map((arc) => ({ arc, metric })),
  );
}

function oneChange(network: Network, steps: ChangeStep[]): Change {
  const texts = (kind: ChangeStep['kind']): string[] =>
    steps.filter((step) => step.kind === kind).map(({ text }) => text);
  const routers = routersNamed(network, texts('fail-router'));
  const metrics = new Map(
    texts('set-metric').flatMap((text) => metricChange(network, text).map(({ arc, metric }) => [arc, metric])),
  );
  const links = texts('fail-link').flatMap((text) => linksNamed(network, text).links);
  for (const arc of [...links.flatMap((link) => link.arcs), ...routers.flatMap((router) => arcsAt(network, router))])
    metrics.set(arc, Infinity);
  const arcs = [...metrics].map(([arc, metric]) => ({ arc, metric }));
  return {
    name: steps.map(({ text }) => text).join(' ') || null,
    story: listOf(steps.map(storyOf)),
    arcs,
    routers,
    lowersMetric: arcs.some(({ arc, metric }) => metric < network.metrics[arc]),
  };
}

/** The changes to try, in the order of their names. Restarting routers do not fail. */
export function changesOf(network: Network, { steps = [], each }: ChangeRequest, restarting: number[]): Change[] {
  if (each === 'link') return network.links.map(({ name, arcs }) => failure({ kind: 'fail-link', text: name }, arcs));
  if (each === 'router') {
    const others = [...network.names.keys()].filter((router) => !restarting.includes(router));
    if (others.length === 0) throw new UsageError('--each router has no router to fail, because all of them restart');
    return others.map((router) =>
      failure({ kind: 'fail-router', text: network.names[router] }, arcsAt(network, router), [router]),
    );
  }
  const change = oneChange(network, steps);
  const both = change.routers.find((router) => restarting.includes(router));
  if (both !== undefined) throw new UsageError(`${network.names[both]} cannot both restart and fail`);
  return [change];
}
