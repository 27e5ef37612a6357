// The model of docs/restart.md in the plainest way: names, Bellman-Ford, and a walk of every path. It shares no code
// with the product.

/** `links` is `[{ metrics: Map(router => metric) }]`. */
export const arcsOf = (links) =>
  links.flatMap((link) =>
    [...link.metrics].flatMap(([from, metric]) =>
      [...link.metrics.keys()].filter((to) => to !== from).map((to) => ({ from, to, metric, link })),
    ),
  );

/** A function that gives a router's next hops. `metricOf` is infinite for a dead arc. */
export function nextHops(arcs, metricOf, destination, noTransit = []) {
  const usable = arcs.filter(
    (arc) => metricOf(arc) < Infinity && (arc.to === destination || !noTransit.includes(arc.to)),
  );
  const distances = new Map([[destination, 0]]);
  const distance = (router) => distances.get(router) ?? Infinity;
  const via = (arc) => metricOf(arc) + distance(arc.to);
  for (let round = 0; round < arcs.length; round++)
    for (const arc of usable) if (via(arc) < distance(arc.from)) distances.set(arc.from, via(arc));
  return (router) =>
    usable.filter((arc) => arc.from === router && via(arc) < Infinity && via(arc) === distance(router));
}

/** Every path from a router: how they end, and the arcs that they use. */
export function walk(source, destination, hopsOf, { isDown = () => false, isDead = () => false } = {}) {
  const [endings, used] = [new Set(), new Set()];
  const visit = (router, trail) => {
    if (trail.includes(router)) endings.add('looped');
    else if (isDown(router)) endings.add('dropped');
    else if (router !== destination) {
      if (hopsOf(router).length === 0) endings.add('dropped');
      for (const arc of hopsOf(router)) {
        used.add(arc);
        if (isDead(arc)) endings.add('dropped');
        else visit(arc.to, [...trail, router]);
      }
    }
  };
  visit(source, []);
  return { loss: ['looped', 'dropped'].find((ending) => endings.has(ending)), used };
}

function ibbHops(rule, restarting, destination, { old, now, second }, isDead) {
  const crosses = (router, routers) =>
    router !== destination && (routers.includes(router) || now(router).some((arc) => crosses(arc.to, routers)));
  const avoided = restarting.filter((router) => {
    const frozen = old(router);
    const single = frozen.some((arc) => crosses(arc.to, [router]));
    const c1 = frozen.some((arc) => !now(router).includes(arc));
    const c2 = frozen.some((arc) => crosses(arc.to, restarting));
    const flagged = {
      ibb: restarting.length === 1 ? single : c1 && c2,
      'ibb-single': single,
      'ibb-c1': c1,
      'ibb-c2': c2,
    };
    return flagged[rule] || frozen.length === 0 || frozen.some(isDead);
  });
  return (router) => {
    const kept = now(router).filter((arc) => !crosses(arc.to, avoided));
    return kept.length > 0 ? kept : second(router);
  };
}

/** The class of every pair, as `[{ source, destination, fate }]`. */
export function fates(
  { routers, arcs, overloaded, restarting },
  stance,
  { failed = [], metricOf = (arc) => arc.metric },
) {
  const alive = routers.filter((router) => !failed.includes(router));
  const isDead = (arc) => metricOf(arc) === Infinity;
  const isDown = (router) => restarting.includes(router) && ['dead', 'withdrawn'].includes(stance);
  return alive.flatMap((destination) => {
    const old = nextHops(arcs, (arc) => arc.metric, destination, overloaded);
    const now = nextHops(arcs, metricOf, destination, overloaded);
    const second = nextHops(arcs, metricOf, destination, [...overloaded, ...restarting]);
    let active = stance === 'withdrawn' ? second : now;
    if (stance.startsWith('ibb')) active = ibbHops(stance, restarting, destination, { old, now, second }, isDead);
    const hopsOf = (router) => (restarting.includes(router) ? old(router) : active(router));
    return alive
      .filter((source) => source !== destination)
      .map((source) => {
        if (now(source).length === 0) return { source, destination, fate: 'partitioned' };
        const { loss, used } = walk(source, destination, hopsOf, { isDown, isDead });
        const before = walk(source, destination, old).used;
        const isSame = used.size === before.size && [...used].every((arc) => before.has(arc));
        return { source, destination, fate: loss ?? (isSame ? 'unchanged' : 'rerouted') };
      });
  });
}
