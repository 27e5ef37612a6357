// Random traces with hijacks, forged paths, leaks and outages. Each event has its own culprit and victims.
import { seeded } from '../../../../fixtures/random.js';
import { DAY, HOUR, MINUTE, PEERS, T0, World } from '../world.js';

const TRANSITS = [10, 20, 30];
const SESSIONS = {
  rrc00: [...PEERS, { ip: '192.0.2.11', asn: PEERS[0].asn }],
  rrc01: [PEERS[0], ...[7, 8, 9].map((n) => ({ ip: `192.0.2.${n}`, asn: 100 + n }))],
};
/** A change reaches all peers within this many seconds, but for a slow one. */
const JITTER = 15;
const SLOW = 7 * MINUTE;

const range = (count) => Array.from({ length: count }, (_, i) => i);
const inside = (prefix) => prefix.replace('/22', '/23').replace('/32', '/40');
const deeper = (prefix) => prefix.replace('/23', '/24').replace('/40', '/48');

/** Gives a trace for each collector, and the ASes that hijack or forge. */
export function staged(seed) {
  const random = seeded(seed);
  const below = (bound) => Math.floor(random() * bound);
  const pick = (items) => items[below(items.length)];
  const some = (items, share) => items.filter(() => random() < share);
  const take = (items, count) => range(count).flatMap(() => items.splice(below(items.length), 1));

  const hasDump = below(4) > 0;
  // Without a dump, a collector counts only the routes that reach three of its peers.
  const collectors = Object.keys(SESSIONS).slice(0, hasDump ? 1 + below(2) : 1);
  const traces = new Map(collectors.map((name) => [name, new World(null)]));
  const everyone = collectors.flatMap((collector) => SESSIONS[collector].map((peer) => ({ collector, peer })));
  const first = T0 + (hasDump ? 2 * HOUR : pick([2 * HOUR, DAY + HOUR]));
  const last = first + pick([3 * HOUR, 16 * HOUR, DAY + 5 * HOUR]);

  const network = (i, ipv4, ipv6) => {
    const prefixes = [
      ...range(ipv4).map((n) => `11.${i}.${4 * n}.0/22`),
      ...range(ipv6).map((n) => `2a${String(n).padStart(2, '0')}:${i + 1}::/32`),
    ];
    const [asn, transit] = [1000 + 37 * i, TRANSITS[i % 3]];
    return { asn, transit, routes: prefixes.map((prefix) => ({ prefix, asn, tail: `${transit} ${asn}` })) };
  };
  const small = range(170).map((i) => network(i, 1 + Number(below(4) === 0), Number(below(4) === 0)));
  const large = range(3).map((i) => network(200 + i, 2 + below(24), below(14)));
  const covers = [
    { prefix: '11.200.0.0/19', tail: '10' },
    { prefix: '11.201.0.0/20', tail: large[1].routes[0].tail },
  ];

  /** Without a tail, it is a withdrawal. */
  const send = (time, { collector, peer }, prefix, tail) => {
    if (time >= last) return;
    if (tail) traces.get(collector).announce(time, peer, prefix, `${peer.asn} ${tail}`);
    else traces.get(collector).withdraw(time, peer, prefix);
  };
  const usual = [...[...small, ...large].flatMap(({ routes }) => routes), ...covers];
  for (const [name, trace] of traces) {
    const entries = SESSIONS[name].flatMap((peer) => usual.map((one) => [peer, one.prefix, `${peer.asn} ${one.tail}`]));
    if (hasDump) trace.rib(T0, entries);
    else for (const entry of entries) trace.announce(T0 + collectors.indexOf(name), ...entry);
    // Without updates, the time between would be a gap.
    for (let time = last; time > T0; time -= 20 * MINUTE)
      trace.announce(time, SESSIONS[name][0], covers[0].prefix, `${SESSIONS[name][0].asn} 10`);
  }

  /** When an event is on. It may flap or be repeated, and a collector may miss a spell. */
  const spells = (count = pick([1, 1, 2, 3, 5])) => {
    let to = first + below(HOUR);
    const gaps = pick([[MINUTE, 6 * MINUTE], [MINUTE, 40 * MINUTE], [3 * HOUR]]);
    return range(count).map((i) => {
      const from = to + (i && pick(gaps));
      to =
        from + pick([45, 200, 290, 8 * MINUTE, 25 * MINUTE, 50 * MINUTE, i === count - 1 ? 2 * DAY : 400]) + below(20);
      return { from, to, missedBy: below(5) === 0 ? pick(Object.keys(SESSIONS)) : undefined };
    });
  };
  /** In each spell, these sessions have `during` for the prefix, and then `after`. */
  const play = (times, sessions, prefix, during, after, slow) => {
    for (const { from, to, missedBy } of times)
      for (const session of sessions.filter(({ collector }) => collector !== missedBy)) {
        const delay = session === slow && to - from > 2 * SLOW ? SLOW : below(JITTER);
        send(from + delay, session, prefix, during);
        send(to + below(JITTER), session, prefix, after);
      }
  };
  const audience = () => [
    ...new Set([pick(everyone), ...(hasDump ? [] : everyone.slice(-3)), ...some(everyone, pick([0.1, 0.5, 1]))]),
  ];
  /** The same spells for a prefix that comes later, or that stays out of the last. */
  const varied = (times) =>
    pick([times, times, times.slice(0, Math.max(1, times.length - 1))]).map((one) => ({
      ...one,
      from: one.from + pick([0, 0, Math.floor((Math.min(one.to - one.from, HOUR) - 2 * JITTER) / 2)]),
    }));

  const culprits = [];
  const steal = (isForged) => {
    const [own] = take(small, 1);
    const asn = pick([own.asn, 200_000 + 1111 * culprits.length]);
    const [times, shared] = [spells(), pick([audience(), undefined])];
    const front = `${own.transit} ${asn}${pick(['', '', ` ${asn}`])}`;
    // A forged more-specific is not found again if it was first seen over an hour before.
    const isRepeated = times.at(-1).from - times[0].from > HOUR;
    culprits.push(asn);
    for (const { prefix, tail, asn: owner } of take(small, pick([1, 1, 2, 4])).flatMap(({ routes }) => routes)) {
      const target = isForged && isRepeated ? prefix : pick([prefix, inside(prefix)]);
      const path = isForged ? `${front} ${pick([owner, tail.startsWith(own.transit) ? owner : tail])}` : front;
      play(varied(times), shared ?? audience(), target, path, target === prefix ? tail : undefined);
      if (!isForged && target !== prefix && below(3) === 0)
        for (const session of everyone) send(times[0].from + 150 + below(JITTER), session, deeper(target), tail);
    }
  };
  const squat = () => {
    const [times, sessions] = [spells(), audience()];
    for (const n of range(pick([1, 3, 12]))) play(varied(times), sessions, `15.${n}.0.0/20`, '20 300000');
  };
  const leak = () => {
    const [{ asn, transit }] = take(small, 1);
    const others = TRANSITS.filter((one) => one !== transit);
    const [sources, receivers] = pick([
      [others, [transit]],
      [[others[0]], [transit]],
      [[others[0]], [transit, others[1]]],
    ]);
    const victims = small.filter((one) => sources.includes(one.transit)).slice(0, pick([1, 3, 6, 20, 60]));
    const [times, sessions] = [spells(), audience()];
    for (const victim of victims) small.splice(small.indexOf(victim), 1);
    for (const { prefix, tail } of victims.flatMap(({ routes }) => routes))
      for (const session of some(sessions, 0.8))
        play(
          times,
          [session],
          prefix,
          `${receivers[everyone.indexOf(session) % receivers.length]} ${asn} ${tail}`,
          tail,
        );
  };
  const outage = ({ routes }) => {
    const [times, slow] = [spells(), pick(everyone)];
    const sessions = below(3) === 0 ? everyone.slice(1) : everyone;
    const [share, hasHalves] = [pick([0.7, 1, 1]), below(4) === 0];
    for (const isIpv6 of some([false, true], 0.8)) {
      const own = pick([times, times, varied(times), spells()]);
      for (const [i, { prefix, tail }] of some(routes, share).entries())
        if (prefix.includes(':') === isIpv6)
          play(hasHalves ? own.filter((_, n) => (i + n) % 3 > 0) : own, sessions, prefix, undefined, tail, slow);
    }
  };
  const takeover = ({ routes }) => {
    const times = [{ from: first + below(HOUR), to: first + pick([2 * HOUR, 9 * DAY]) }];
    const taken = some(routes, pick([0.3, 1]));
    for (const route of routes) {
      play(times, everyone, route.prefix, undefined, route.tail);
      for (const session of taken.includes(route) ? everyone : [])
        send(times[0].from + 30 + below(JITTER), session, route.prefix, '20 400000');
    }
  };

  for (const isForged of [false, false, true, true]) steal(isForged);
  squat();
  leak();
  for (const victim of [...large.slice(0, 2), ...take(small, 1)]) outage(victim);
  pick([outage, takeover])(large[2]);
  for (const trace of traces.values()) trace.sort();
  return { traces, culprits };
}
