import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { check } from '../dist/features/restart/check/check.js';
import { verdictOf } from '../dist/features/restart/check/verdict.js';
import { readNetwork } from '../dist/features/restart/input/read-network.js';
import { DEFAULT_TIMERS } from '../dist/features/restart/model/schemes.js';
import { linkTable } from '../dist/features/restart/topology.js';
import {
  ciscoOspf,
  frrOspfJson,
  HOSTNAMES,
  ISIS_DIALECTS,
  isis,
  junosOspf,
  OSPF_DIALECTS,
} from '../fixtures/restart/exports.js';
import { mutate, pick } from './mutate.js';

const GRAPHML = `<?xml version="1.0"?>
<graphml><key id="k" for="node" attr.name="label"/><graph>
<node id="0"><data key="k">a &amp; b</data></node>
<node id="1"/>
<node id="2"/>
<edge source="0" target="1"/>
<edge source="1" target="2"/>
</graph></graphml>`;

export const LINK_STATE_SEEDS = [
  ...OSPF_DIALECTS.map((dialect) => ciscoOspf({ dialect }).join('')),
  ['default', 'red'].flatMap((vrf) => ciscoOspf({ dialect: 'frr', vrf })).join(''),
  junosOspf(),
  junosOspf() + junosOspf({ command: 'show ospf database extensive instance red' }),
  frrOspfJson().join(''),
  ...ISIS_DIALECTS.map((dialect) => isis(dialect) + HOSTNAMES),
  `${isis('frr')}${isis('frr')}vrf : default\n${HOSTNAMES}vrf : red\n${HOSTNAMES}`,
  readFileSync(new URL('../fixtures/restart/backbone.txt', import.meta.url)),
  'from;to;metric\n"a";b;1.5\nb;c;1.200\n',
  'NODES 3\nlabel x y\na 0 0\nb 0 0\nc 0 0\n\nEDGES 2\nlabel src dest weight bw delay\ne0 0 1 10 1 1\ne1 1 2 20 1 1\n',
  GRAPHML,
].map((text) => Buffer.from(text));

/** These readers go by lines, so whole lines are lost, repeated, and taken from another export. */
function mutateLines(bytes, other, random) {
  const [lines, foreign] = [bytes, other].map((text) => text.toString().split('\n'));
  for (let count = 1 + random(3); count > 0; count--) {
    const from = pick(random, [[], lines, foreign]);
    const start = random(from.length);
    lines.splice(random(lines.length), random(3), ...from.slice(start, start + 1 + random(6)));
  }
  return Buffer.from(lines.join('\n'));
}

export function linkStateCase(random, scratch) {
  const bytes = pick(random, [mutate, mutateLines])(
    pick(random, LINK_STATE_SEEDS),
    pick(random, LINK_STATE_SEEDS),
    random,
  );
  const partial = random(2) === 0;
  return { bytes, size: 1, read: () => readLinkState(bytes, scratch, partial) };
}

/** Reads an export, and checks a restart in what was read. */
export async function readLinkState(bytes, scratch, partial) {
  const path = join(scratch, 'network.txt');
  writeFileSync(path, bytes);
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  const topology = await readNetwork([path], { partial, onWarning });
  const { network } = topology;
  if (!network.metrics.every((metric) => Number.isSafeInteger(metric) && metric > 0))
    throw new Error('a metric is not a positive number');
  const options = { routers: [network.names[0]], schemes: ['isis-planned'], each: 'link', timers: DEFAULT_TIMERS };
  const verdict = verdictOf(check(network, { ...options, onWarning }));
  return { digest: JSON.stringify([linkTable(topology).rows, verdict]), updates: 0, damage: warnings.length };
}
