/** The model as the manual words it: ASes pass whole paths to each other until nothing changes. */
const ORDER = ['customer', 'peer', 'provider'];

/** `links` are the lines of an as-rel file, as arrays. */
export function passMessages({ links, victim, attackers, attack, defence, adopters, policy }) {
  const roles = new Map(links.flatMap((link) => link.slice(0, 2)).map((asn) => [asn, new Map()]));
  for (const [a, b, kind] of links) {
    roles.get(a).set(b, kind === 0 ? 'peer' : 'customer');
    roles.get(b).set(a, kind === 0 ? 'peer' : 'provider');
  }
  const isShortest = policy === 'shortest';

  /** A state has each AS's path, from itself to the origin. */
  function offer(state, announcers, sender, receiver) {
    const path = state.get(sender);
    const isFree = isShortest || announcers.has(sender) || roles.get(sender).get(receiver) === 'customer';
    return path && (isFree || roles.get(sender).get(path[1]) === 'customer') ? path : undefined;
  }

  function settle(announcers, rejects = () => false) {
    const state = new Map(announcers);
    for (let hasChanged = true; hasChanged; ) {
      hasChanged = false;
      for (const [asn, neighbours] of roles) {
        if (announcers.has(asn)) continue;
        const liking = ([neighbour]) => (isShortest ? 0 : ORDER.indexOf(neighbours.get(neighbour)));
        const [best] = [...neighbours.keys()]
          .map((sender) => offer(state, announcers, sender, asn))
          .filter((path) => path && !path.includes(asn) && !(adopters.includes(asn) && rejects(asn, path)))
          .sort((a, b) => liking(a) - liking(b) || a.length - b.length || a[0] - b[0]);
        const path = best && [asn, ...best];
        hasChanged ||= String(path) !== String(state.get(asn));
        state.set(asn, path);
      }
    }
    return state;
  }

  const own = new Map([[victim, [victim]]]);
  const before = settle(own);
  const silenced = settle(new Map([...own, ...attackers.map((asn) => [asn, undefined])]));

  const isDenied = (asn, provider) =>
    (asn === victim || adopters.includes(asn)) && roles.get(asn).get(provider) !== 'provider';
  const ramp = (path) => path.findIndex((asn, i) => i === path.length - 1 || isDenied(asn, path[i + 1])) + 1;
  const isAspaInvalid = (asn, path) =>
    ramp(path.toReversed()) + (roles.get(asn).get(path[0]) === 'provider' ? ramp(path) : 0) < path.length;
  const isLonger = attack === 'more-specific';
  const rejects = {
    rov: (_, path) => path.at(-1) !== victim,
    'moas-list': (asn, path) => path.at(-1) !== victim && !isLonger && silenced.get(asn) !== undefined,
    aspa: (asn, path) => path.at(-1) !== victim || isAspaInvalid(asn, path),
    'path-filter': (asn, path) => isLonger || String(offer(before, own, path[0], asn)) !== String(path),
  }[defence];

  const falsePath = (asn) => (attack === 'leak' ? before.get(asn) : attack === 'forged-origin' ? [asn, victim] : [asn]);
  const announcers = [[victim, isLonger ? undefined : [victim]], ...attackers.map((asn) => [asn, falsePath(asn)])];
  const during = settle(new Map(announcers), rejects);
  const pathOf = (asn) => during.get(asn) ?? (isLonger ? before.get(asn) : undefined);
  function fateOf(asn) {
    if (asn === victim) return 'to_victim';
    if (attackers.includes(asn)) return 'to_attacker';
    return pathOf(asn) ? fateOf(pathOf(asn)[1]) : 'unreachable';
  }
  const others = [...roles.keys()].filter((asn) => asn !== victim && !attackers.includes(asn));
  const counts = { ases: others.length, to_victim: 0, to_attacker: 0, unreachable: 0 };
  for (const asn of others) counts[fateOf(asn)]++;
  function fateBefore(asn) {
    if (!before.get(asn)) return 'unreachable';
    return before.get(asn).some((hop) => attackers.includes(hop)) ? 'to_attacker' : 'to_victim';
  }
  for (const fate of ['to_attacker', 'unreachable'])
    counts[`${fate}_before_share`] = others.filter((asn) => fateBefore(asn) === fate).length / others.length;
  return { counts, others, pathOf, fateOf, fateBefore };
}
