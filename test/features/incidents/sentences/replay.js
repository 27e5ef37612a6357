// What the rows of `dump --db` show, with none of the detector's code. Thresholds are those of docs/incidents.md.
import { BlockList } from 'node:net';
import { HOUR, MINUTE, T0 } from '../world.js';

export const NEVER = Number.POSITIVE_INFINITY;
export const distinct = (items, key = (item) => item) => [...new Set(items.map(key))];
export const groups = (items, key) => distinct(items, key).map((one) => items.filter((item) => key(item) === one));
export const firstOf = (holds) => Math.min(...holds.map(({ from }) => from));
export const lastOf = (holds) => Math.max(...holds.map(({ to }) => to));
export const heldAt = (holds, time) => holds.filter(({ from, to }) => from <= time && time < to);
export const familyOf = (prefix) => (prefix.includes(':') ? 'IPv6' : 'IPv4');
export const reachOf = (holds) => ({
  peers: distinct(holds, (one) => one.session).length,
  ases: distinct(holds, (one) => one.peerAsn).length,
});

export function isInside(prefix, cover) {
  const [[address, length], [network, bits]] = [prefix.split('/'), cover.split('/')];
  if (familyOf(prefix) !== familyOf(cover) || Number(length) <= Number(bits)) return false;
  const list = new BlockList();
  list.addSubnet(network, Number(bits), familyOf(cover));
  return list.check(address, familyOf(prefix));
}

/** The stretches in which at least one of some holds was there. */
export function stretchesOf(holds) {
  const stretches = [];
  for (const { from, to } of holds.toSorted((a, b) => a.from - b.from)) {
    const latest = stretches.at(-1);
    if (latest?.to >= from) latest.to = Math.max(latest.to, to);
    else stretches.push({ from, to });
  }
  return stretches;
}

/** A hold is one path that one session had for one prefix, `from` a second `to` another. */
export function replay(rows) {
  const [holds, latest] = [[], new Map()];
  for (const { time, type, collector, peer_ip, peer_asn, prefix, as_path } of rows) {
    const [session, second] = [`${collector} ${peer_ip}`, Date.parse(time) / 1000];
    const hops = as_path
      ? as_path
          .split(' ')
          .map(Number)
          .filter((asn, i, all) => asn !== all[i - 1])
      : [];
    const before = latest.get(`${session} ${prefix}`);
    if (before?.path === hops.join(' ')) continue;
    if (before) Object.assign(before, { to: second, isWithdrawn: as_path === null });
    const route = {
      path: hops.join(' '),
      hops,
      origin: hops.at(-1),
      isDumped: type === 'rib',
      isPrepended: as_path !== hops.join(' '),
    };
    const hold = as_path ? { collector, session, peerAsn: peer_asn, prefix, ...route, from: second, to: NEVER } : null;
    latest.set(`${session} ${prefix}`, hold);
    if (hold) holds.push(hold);
  }
  const table = holds.filter(({ from }) => from < T0 + MINUTE);
  const paths = distinct(table, ({ path }) => ` ${path} `).join();
  return {
    holds,
    table,
    end: Math.max(...distinct(rows, ({ time }) => time).map(Date.parse)) / 1000,
    isUsual: (...hops) => paths.includes(` ${hops.join(' ')} `),
    owns: (asn, prefix) => table.some((one) => one.origin === asn && one.prefix === prefix),
  };
}

/** When a prefix was lost at one collector: from when a fifth of its routes was left until over half were back. */
function lossesOf(holds) {
  const usual = heldAt(holds, T0 + MINUTE).length;
  const losses = [];
  for (const time of distinct(holds.flatMap(({ from, to }) => [from, to])).sort((a, b) => a - b)) {
    const routes = heldAt(holds, time);
    const isLost = losses.at(-1)?.to === NEVER;
    if (isLost && 2 * routes.length > usual) Object.assign(losses.at(-1), { to: time, heir: routes[0].origin });
    if (!isLost && time !== NEVER && 5 * routes.length <= usual)
      losses.push({ prefix: holds[0].prefix, from: time, to: NEVER });
  }
  return losses;
}

/** What an origin lost of one family at one collector, between two times. */
function outageOf(trace, own, start, end) {
  const [{ collector, origin, prefix }] = own;
  const had = distinct(own, (one) => one.prefix);
  const here = trace.holds.filter((one) => one.collector === collector && had.includes(one.prefix));
  let losses = groups(here, (one) => one.prefix)
    .flatMap(lossesOf)
    .filter(({ from }) => start <= from && from <= end);
  const [spells, outAt] = [[], []];
  let began;
  const isPart = ({ from, to }) => spells.some((spell, i) => from <= spell.to && to > outAt[i]);
  for (const time of distinct(losses.flatMap(({ from, to }) => [from, to])).sort((a, b) => a - b)) {
    const [down, isOut] = [heldAt(losses, time), spells.at(-1)?.to === NEVER];
    if (!isOut && 2 * down.length >= had.length) {
      outAt.push(time);
      if (time - lastOf(spells) > HOUR) began = firstOf(down);
      spells.push({ from: began > lastOf(spells) ? began : time, to: NEVER });
    }
    const soFar = distinct(
      losses.filter((one) => began <= one.from && one.from <= time && isPart(one)).map((one) => one.prefix),
    );
    if (isOut && 2 * down.length < soFar.length) spells.at(-1).to = time;
  }
  losses = losses.filter(isPart);
  const lost = distinct(losses, (one) => one.prefix);
  const taken = distinct(losses.filter(({ heir = origin }) => heir !== origin).map((one) => one.prefix));
  const covers = distinct(trace.table, (one) => one.prefix).filter((cover) => /\/(19|20)$/.test(cover));
  const covered = lost.filter((one) => !taken.includes(one) && covers.some((cover) => isInside(one, cover)));
  return {
    ...{ collector, family: familyOf(prefix), had: had.length, lost, taken, covered, spells },
    atOnce: Math.max(...losses.map(({ from }) => heldAt(losses, from).length)),
    seconds: spells.reduce((total, { from, to }) => total + Math.min(to, trace.end) - from, 0),
    withdrawn: here.filter(
      (one) =>
        one.origin === origin && one.isWithdrawn && one.to > firstOf(spells) - 10 * MINUTE && one.to <= lastOf(spells),
    ),
  };
}

export function outagesOf(trace, origin, start, end) {
  const own = trace.table.filter((one) => one.origin === origin);
  return groups(own, ({ collector, prefix }) => collector + familyOf(prefix))
    .map((part) => outageOf(trace, part, start, end))
    .filter(({ spells }) => spells.length > 0);
}
