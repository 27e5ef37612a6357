// Each sentence that has a number, and what makes it true. `f` is the facts of its incident; the sentence's values follow.
import { DAY, HOUR, MINUTE } from '../world.js';
import { distinct, firstOf, groups, isInside, lastOf, NEVER, reachOf, stretchesOf } from './replay.js';

const on = ({ holds }, prefix) => holds.filter((one) => one.prefix === prefix);
const count = (holds, key) => distinct(holds, (one) => one[key]).length;
const saw = (holds, { peers, ases }) => reachOf(holds).peers === peers && reachOf(holds).ases === ases;
const spanOf = ({ trace }, holds) => Math.min(lastOf(holds), trace.end) - firstOf(holds);
const crosses = (holds, ...hops) => holds.filter(({ path }) => ` ${path} `.includes(` ${hops.join(' ')} `));
const announced = (f, asn, prefix) => prefix === f.row.prefix && on(f, prefix).every(({ origin }) => origin === asn);
const isUnused = ({ trace }, prefix) =>
  !trace.table.some((one) => one.prefix === prefix || isInside(prefix, one.prefix));
const firstSeen = ({ trace, collector }, asn, prefix) =>
  firstOf(
    trace.holds.filter(
      (one) => one.origin === asn && one.prefix === prefix && one.collector === (collector ?? one.collector),
    ),
  );
const answered = (f, time, mayBeSame = false) =>
  f.trace.holds.some(
    ({ from, origin, prefix }) =>
      from === time &&
      origin === f.ownerOf(f.row.prefix) &&
      (isInside(prefix, f.row.prefix) || (mayBeSame && prefix === f.row.prefix)),
  );
const learned = (f, asn) => crosses(f.holds, f.row.suspect_asn, asn).length / f.holds.length;
function through(f, peers, prefixes, receiver) {
  const holds = crosses(f.holds, receiver, f.row.suspect_asn);
  return reachOf(holds).peers === peers && count(holds, 'prefix') === prefixes;
}
function cameBack(f, prefix, length) {
  const byCollector = groups(on(f, prefix), (one) => one.collector).map(stretchesOf);
  const total = (stretches) => stretches.reduce((all, { from, to }) => all + Math.min(to, f.trace.end) - from, 0);
  return byCollector.every((stretches) => stretches.length > 1) && length.is(Math.max(...byCollector.map(total)));
}
const isNewLink = (f, holds, a, b) => crosses(holds, a, b).length > 0 && !f.trace.isUsual(a, b);
const passedOn = (f, asn, prefix, owner, beyond) =>
  f.ownerOf(prefix) === owner && prefix === f.row.prefix && isNewLink(f, on(f, prefix), asn, beyond);
const heldOrigins = ({ trace }, holds, seconds) =>
  groups(holds, ({ origin }) => origin).filter((own) =>
    stretchesOf(own).some(({ from, to }) => Math.min(to, trace.end) - from >= seconds),
  ).length;
function fewHeld(f, receiver, { seconds }) {
  const links = groups(crosses(f.holds, receiver, f.row.suspect_asn), (one) => one.collector);
  const held = links.map((holds) => heldOrigins(f, holds, seconds));
  return Math.max(...held) < 4 && links.some((holds, i) => held[i] < count(holds, 'origin'));
}
const leaked = (f, asn, prefixes, origins, ...receivers) =>
  asn === f.row.suspect_asn &&
  prefixes === count(f.holds, 'prefix') &&
  origins === count(f.holds, 'origin') &&
  f.holds.length === receivers.flatMap((receiver) => crosses(f.holds, receiver, asn)).length;
const hit = (f, asn) =>
  count(
    f.holds.filter(({ origin }) => origin === asn),
    'prefix',
  );

/** A sentence that names no collector must be true of each. */
const ofFamily = (f, family = f.family) => f.outages.filter((one) => one.family === family);
const each = (f, family, isTrue) => ofFamily(f, family).length > 0 && ofFamily(f, family).every(isTrue);
const lost = (f, asn, lost, had, family, atOnce = lost) =>
  asn === f.victims[0] &&
  each(f, family, (one) => one.lost.length === lost && one.had === had && one.atOnce === atOnce);
const withdrew = (f, peers, family) =>
  saw(
    ofFamily(f, family).flatMap((one) => one.withdrawn),
    peers,
  );

/** Plurals are written as singulars, and an opening such as "At rrc00," has narrowed the facts. */
export const CLAIMS = {
  'AS announced PREFIX, a prefix of AS.': (f, asn, prefix, owner) =>
    announced(f, asn, prefix) && f.trace.owns(owner, prefix),
  'AS announced PREFIX, inside PREFIX of AS.': (f, asn, prefix, cover, owner) =>
    announced(f, asn, prefix) && isInside(prefix, cover) && f.trace.owns(owner, cover),
  'AS announced PREFIX, which no route covered.': (f, asn, prefix) => announced(f, asn, prefix) && isUnused(f, prefix),
  'AS announced PREFIX, and AS had too; the data does not show which owns it.': (f, asn, prefix, owner) =>
    announced(f, asn, prefix) && f.trace.owns(owner, prefix),
  'AS announced PREFIX, and AS had announced PREFIX; the data does not show which owns it.': (f, asn, prefix, ...of) =>
    announced(f, asn, prefix) && f.trace.owns(...of) && isInside(prefix, of[1]),
  'AS passed on PREFIX, a prefix of AS, over a link to AS that is not a usual one.': (f, asn, prefix, owner, beyond) =>
    passedOn(f, asn, prefix, owner, beyond) && f.trace.owns(owner, prefix),
  'AS passed on PREFIX, inside PREFIX of AS, over a link to AS that is not a usual one.': (
    f,
    asn,
    prefix,
    cover,
    ...rest
  ) => passedOn(f, asn, prefix, ...rest) && isInside(prefix, cover) && f.trace.owns(rest[0], cover),
  'It did the same with N more prefix.': (f, more) => more + 1 === count(f.holds, 'prefix') && f.owners.length <= 1,
  'It did the same with N more prefix, of N AS in all.': (f, more, ases) =>
    more + 1 === count(f.holds, 'prefix') && ases === f.owners.length,
  'It came through AS, whose link to AS is new.': (f, a, b) => isNewLink(f, on(f, f.row.prefix), a, b),
  'For PREFIX, it went and came back in between, and was there for LENGTH in all.': cameBack,
  'It went and came back in between, and was there for LENGTH in all.': (f, length) =>
    cameBack(f, f.row.prefix, length),
  'PEERS saw it.': (f, peers) => count(f.holds, 'prefix') === 1 && saw(f.anywhere, peers),
  'PEERS saw each prefix.': (f, peers) => groups(f.holds, (one) => one.prefix).every((holds) => saw(holds, peers)),
  'PEERS saw PREFIX.': (f, peers, prefix) => saw(on(f, prefix), peers),
  'PEERS saw it for PREFIX.': (f, peers, prefix) => saw(on(f, prefix), peers),
  'Only PEERS saw it for PREFIX.': (f, peers, prefix) => saw(on(f, prefix), peers),
  'The owner answered at TIME with the same prefix or a part of it.': (f, time) => answered(f, time, true),
  'AS answered at TIME with the same prefix or a part of it.': (f, asn, time) =>
    asn === f.ownerOf(f.row.prefix) && answered(f, time, true),
  'AS was the origin of PREFIX in the starting table.': (f, asn, prefix) =>
    f.trace.table.some((one) => one.isDumped && one.origin === asn && one.prefix === prefix),
  'AS had first announced PREFIX over a day before.': (f, asn, prefix) =>
    firstOf(on(f, f.row.prefix)) - firstSeen(f, asn, prefix) >= DAY,
  'AS was first seen with PREFIX at TIME, less than a day earlier, so either may own it.': (f, asn, prefix, time) =>
    time === firstSeen(f, asn, prefix) && firstOf(on(f, f.row.prefix)) - time < DAY,
  'AS prepended itself for PREFIX, as a backup does.': (f, asn, prefix) =>
    announced(f, asn, prefix) && on(f, prefix).some((one) => one.isPrepended),
  'PREFIX is a new more-specific of PREFIX.': (f, prefix, cover) =>
    isInside(prefix, cover) && !f.trace.table.some((one) => one.prefix === prefix),
  'The route of AS to PREFIX stayed, with N route in view at its lowest.': (f, asn, prefix, routes) =>
    f.trace.owns(asn, prefix) && f.fewest(prefix) === routes,
  'The usual path to PREFIX stayed, with N route in view at its lowest.': (f, prefix, routes) =>
    f.fewest(prefix) === routes,
  'The route of AS to PREFIX was gone for a time and came back, as in a failover.': (f, _, prefix) =>
    f.wasGone(prefix) && f.isBack(prefix),
  'The route of AS to PREFIX went and has not come back, as when a prefix moves.': (f, _, prefix) =>
    f.wasGone(prefix) && !f.isBack(prefix),
  'It took prefix of N unrelated AS.': (f, ases) => ases === f.owners.length,
  'It announced N unused prefix.': (f, prefixes) =>
    prefixes === distinct(f.holds, (one) => one.prefix).filter((prefix) => isUnused(f, prefix)).length,
  'For PREFIX, it was gone after LENGTH.': (f, prefix, length) =>
    length.is(lastOf(on(f, prefix)) - firstOf(on(f, prefix))),
  'For PREFIX, it lasted only LENGTH, as paths do after a failure.': (f, prefix, length) =>
    length.is(lastOf(on(f, prefix)) - firstOf(on(f, prefix))),
  'For PREFIX, it had not ended by TIME, so it may be a planned change.': (f, prefix, time) =>
    lastOf(on(f, prefix)) === NEVER && time === f.trace.end,
  'For PREFIX, it was still there after a day, as planned changes are.': (f, prefix) => spanOf(f, on(f, prefix)) > DAY,
  'For PREFIX, it had come and gone N times or more before.': (f, prefix, times) =>
    stretchesOf(f.before.filter((one) => one.prefix === prefix)).length >= times,
  'The link had come and gone N times or more before.': (f, times) => stretchesOf(f.before).length >= times,

  'AS passed N prefix of N origin to AS, which is not their usual way.': leaked,
  'AS passed N prefix of N origin to AS and AS, which is not their usual way.': leaked,
  'It had learned them from AS.': (f, asn) => crosses(f.holds, f.row.suspect_asn, asn).length === f.holds.length,
  'AS is the origin of the most, N.': (f, asn, prefixes) =>
    hit(f, asn) === prefixes && f.holds.every(({ origin }) => hit(f, origin) <= prefixes),
  'AS is the origin of at least N.': (f, asn, prefixes) => hit(f, asn) >= prefixes,
  'PEERS saw some or all of them.': (f, peers) => saw(f.anywhere, peers),
  'AS passed AS unusual routes of N origin.': (f, asn, receiver, origins) =>
    origins === count(crosses(f.holds, receiver, asn), 'origin'),
  'Routes of several origin stayed for LENGTH or more.': (f, { seconds }) => heldOrigins(f, f.holds, seconds) >= 4,
  'On the way to AS, few origin stayed for LENGTH, as with the paths that follow a failure.': fewHeld,
  'The routes stayed for hours, as after a planned change.': (f) => spanOf(f, f.holds) > 5 * HOUR,
  'Without a RIB dump or a day of updates, these routes may only have been unseen.': ({ trace, holds }) =>
    !trace.table[0].isDumped && firstOf(holds) - firstOf(trace.table) < DAY + MINUTE,

  'AS lost its N known FAMILY prefix.': (f, asn, had, family) => lost(f, asn, had, had, family),
  'AS lost all its N known FAMILY prefix.': (f, asn, had, family) => lost(f, asn, had, had, family),
  'AS lost N of its N known FAMILY prefix; one in view for under LENGTH does not count as lost.': (f, ...values) =>
    lost(f, ...values.slice(0, -1)),
  'AS lost N of its N known FAMILY prefix, but never more than N at once; one in view for under LENGTH does not count as lost.':
    (f, ...values) => lost(f, ...values.slice(0, -1)),
  'AS lost each of its N known FAMILY prefix, but never more than N at once.': (f, asn, had, ...rest) =>
    lost(f, asn, had, had, ...rest),
  'It was down N times, for LENGTH in all.': (f, times, length) =>
    each(f, f.family, ({ spells, seconds }) => spells.length === times && length.is(seconds)),
  'Other routes covered N of them.': (f, covered) => each(f, f.family, (one) => one.covered.length === covered),
  'Another origin took over N.': (f, taken) => each(f, f.family, (one) => one.taken.length === taken),
  'PEERS withdrew its FAMILY routes.': withdrew,
  'In all, PEERS withdrew its FAMILY routes.': withdrew,
  'Nothing covered N lost FAMILY prefix.': (f, prefixes, family) =>
    each(f, family, ({ lost, covered, taken }) => lost.length - covered.length - taken.length === prefixes),
  'Other routes still covered all the lost FAMILY prefix.': (f, family) =>
    each(f, family, ({ lost, covered, taken }) => lost.length === covered.length + taken.length),
  'Its FAMILY prefix were down for less than LENGTH in all.': (f, family, length) =>
    each(f, family, ({ seconds }) => seconds < length.seconds),
};

/** These are true or false in the same way, but too rare to be in every run of the test. */
export const RARE_CLAIMS = {
  'The owner answered at TIME with a more-specific.': answered,
  'AS answered at TIME with a more-specific.': (f, asn, time) => asn === f.ownerOf(f.row.prefix) && answered(f, time),
  'It had learned some from AS.': (f, asn) => learned(f, asn) > 0,
  'It had learned most from AS.': (f, asn) => learned(f, asn) > 0.5,
  'It had learned nearly all from AS.': (f, asn) => learned(f, asn) > 0.9,
  'PEERS saw any of the N through AS, and N any of the N through AS.': (f, { peers }, prefixes, asn, ...widest) =>
    through(f, peers, prefixes, asn) && through(f, ...widest),
  'It went and came back in between, and no collector had it for more than LENGTH in all.': (f, length) =>
    cameBack(f, f.row.prefix, length),
  'For PREFIX, it went and came back in between, and no collector had it for more than LENGTH in all.': cameBack,
  'For PREFIX, it last went LENGTH after it first came.': (f, prefix, length) => length.is(spanOf(f, on(f, prefix))),
  'For PREFIX, it has so far lasted only LENGTH, as paths do after a failure.': (f, prefix, length) =>
    lastOf(on(f, prefix)) === NEVER && length.is(spanOf(f, on(f, prefix))),
  'On the way to AS, few origin have so far stayed for LENGTH, as with the paths that follow a failure.': fewHeld,
  'Only PEERS withdrew its FAMILY routes.': withdrew,
  'It took prefix of at least N unrelated AS.': (f, ases) => ases <= f.owners.length,
  'At least PEERS saw it.': (f, peers) => count(f.holds, 'prefix') === 1 && saw(f.holds, peers),
  'At least PEERS saw some or all of them.': (f, peers) => saw(f.holds, peers),
  'It looks like a typing mistake: AS usually announces PREFIX.': (f, asn, prefix) => f.trace.owns(asn, prefix),
  'A link between AS and AS had been seen before, at TIME.': (f, a, b, time) =>
    crosses(f.before, a, b).some(({ from }) => from === time),
  'Other prefix of AS covered most of the FAMILY prefix that it withdrew, and others the rest.': (f, _, family) =>
    each(f, family, ({ lost, covered }) => covered.length === lost.length),
  'Its FAMILY prefix have only just gone, and other routes may take their place.': (f, family) =>
    each(f, family, ({ seconds }) => seconds < MINUTE),
};
