// Writes a planted trace: the table as a RIB dump, the real hours with the events in them, and the truth.
import { appendFileSync, existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { gzipSync } from 'node:zlib';
import { parseAddress, parsePrefix } from '../../dist/formats/bgp/address.js';
import { encodeRibAttributes } from '../../dist/formats/bgp/encode.js';
import { encodePeerIndex, encodeRibRecord } from '../../fixtures/encode.js';
import { attributesOf } from '../../fixtures/trace.js';
import { Refusal } from '../measure.js';
import { lastHours, readArchive } from './archive.js';
import { drawEvents } from './events.js';
import { linksInFile } from './providers.js';
import { entryOf, ipVersionOf, readTable } from './table.js';

const PIECES_IN_A_WRITE = 20_000;
const DAY = 86_400;

export const traceIn = (folder) => [join(folder, 'table.mrt.gz'), join(folder, 'updates.txt.gz')];

function gzipFile(file) {
  const pieces = [];
  const flush = () => appendFileSync(file, gzipSync(Buffer.concat(pieces.splice(0)), { level: 1 }));
  writeFileSync(file, '');
  return { flush, add: (piece) => pieces.push(Buffer.from(piece)) >= PIECES_IN_A_WRITE && flush() };
}

/** The table keeps only the AS paths. Its routes are dated a day back. */
function writeTable(file, { peers, routes }, time) {
  const out = gzipFile(file);
  const encoded = [new Map(), new Map()];
  const identities = peers.map(({ ip, asn }) => ({ address: parseAddress(ip), asn }));
  out.add(encodePeerIndex(time, identities));
  let sequence = 0;
  for (const [prefix, paths] of routes) {
    const family = Number(ipVersionOf(prefix) === 6);
    const attributes = (path) =>
      entryOf(encoded[family], path, () => encodeRibAttributes(family, attributesOf(path, family === 1), 4));
    const entries = paths.flatMap((path, peerIndex) =>
      path === undefined ? [] : [{ peerIndex, learnedAt: time - DAY, attributes: attributes(path) }],
    );
    if (entries.length > 0) out.add(encodeRibRecord(time, sequence++, family, parsePrefix(prefix), entries));
  }
  out.flush();
}

function updateLine(time, { ip, asn }, prefix, path) {
  if (path === undefined) return `BGP4MP|${time}|W|${ip}|${asn}|${prefix}\n`;
  const nextHop =
    ipVersionOf(prefix) === ipVersionOf(ip) ? ip : { 4: '192.0.2.1', 6: '2001:db8::1' }[ipVersionOf(prefix)];
  return `BGP4MP|${time}|A|${ip}|${asn}|${prefix}|${path}|IGP|${nextHop}|0|0||NAG||\n`;
}

/** Each route that an event replaces, by peer and prefix. */
function replacedRoutes(events, table) {
  const replaced = new Map();
  for (const { witnesses, routes } of events) {
    for (const { peer, head, start, end } of witnesses) {
      for (const { prefix, tail } of routes) {
        const [falsePath, truePath] = [[...head, ...tail].join(' '), table.routes.get(prefix)?.[peer.index]];
        replaced.set(`${peer.ip}|${peer.asn}|${prefix}`, { peer, prefix, start, end, falsePath, truePath });
      }
    }
  }
  return replaced;
}

/** While a peer has a false route, it repeats that in place of a real announcement. Afterwards it has the true route of that time. */
async function writeUpdates(file, inputs, hours, replaced) {
  const out = gzipFile(file);
  const steps = [...replaced.values()].flatMap((route) => [route.start, route.end].map((time) => ({ time, route })));
  steps.sort((a, b) => b.time - a.time);
  const advance = (until) => {
    while (steps.at(-1)?.time <= until) {
      const { time, route } = steps.pop();
      route.isFalse = time === route.start;
      out.add(updateLine(time, route.peer, route.prefix, route.isFalse ? route.falsePath : route.truePath));
    }
  };
  let now = hours.start;
  await readArchive(inputs, hours, ({ time, what, ip, asn, prefix, path, line }) => {
    if (what === 'B') return;
    now = Math.max(now, time);
    advance(now);
    const route = replaced.get(`${ip}|${asn}|${prefix}`);
    if (route) route.truePath = path;
    // Text must be in order, so a record that the collector wrote late takes the time of the one before.
    if (!route?.isFalse) out.add(`${time === now ? line : line.replace(/\|[^|]*/, `|${now}`)}\n`);
    else if (what === 'A') out.add(updateLine(now, route.peer, prefix, route.falsePath));
  });
  advance(hours.end);
  out.flush();
}

function truthOf({
  kind,
  variant,
  ipVersion,
  culprit,
  culpritCarries,
  from,
  to,
  start,
  end,
  reach,
  witnesses,
  routes,
}) {
  return {
    ...{ kind, variant, ipVersion, culprit, culpritCarries, from, to, start, end, reach },
    path: [...witnesses[0].head, ...routes[0].tail].join(' '),
    peers: witnesses.map(({ peer }) => peer.ip),
    victims: [...new Set(routes.map(({ victim }) => victim))],
    prefixes: routes.map(({ prefix }) => prefix),
  };
}

/**
 * Plants in `folder`, unless that has been done, and gives the events. The recipe has `inputs`, `seed` and `each`, and may have
 * `hours` and `asRel`.
 */
export async function plant(folder, recipe) {
  const file = join(folder, 'truth.json');
  if (existsSync(file)) {
    const kept = JSON.parse(readFileSync(file, 'utf8'));
    if (isDeepStrictEqual(kept.recipe, JSON.parse(JSON.stringify(recipe)))) return kept.events;
    throw new Refusal(`${folder} was planted with another seed or other inputs. Give --keep another folder.`);
  }
  const { inputs, seed, each, asRel } = recipe;
  const stated = asRel && linksInFile(asRel);
  const hours = recipe.hours ?? (await lastHours(inputs));
  const table = await readTable(inputs, hours);
  const drawn = drawEvents(table, { hours, seed, each, stated });
  if (drawn.length === 0)
    throw new Refusal(`${inputs.join(', ')}: too few peers and routes to plant in. Give an archive of several peers.`);
  const [tableFile, updatesFile] = traceIn(folder);
  mkdirSync(folder, { recursive: true });
  writeTable(tableFile, table, hours.start - 1);
  await writeUpdates(updatesFile, inputs, hours, replacedRoutes(drawn, table));
  const events = drawn.map(truthOf);
  const lines = events.map((event) => JSON.stringify(event)).join(',\n');
  writeFileSync(
    `${file}.part`,
    `{"recipe":${JSON.stringify(recipe)},"hours":${JSON.stringify(hours)},"events":[\n${lines}\n]}\n`,
  );
  renameSync(`${file}.part`, file);
  return events;
}
