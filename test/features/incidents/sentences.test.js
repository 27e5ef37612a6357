// Every number that an incident states, in a sentence or a column, is checked against a replay of the history.
import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { storedIncidents } from '../../../src/features/incidents/stored.js';
import { detailLines } from '../../../src/features/incidents/terminal.js';
import { incidentRow } from '../../../src/features/incidents/words.js';
import { withDatabase } from '../../../src/store/database.js';
import { analyzed, rowsOf } from '../../support/run.js';
import { CLAIMS, RARE_CLAIMS } from './sentences/claims.js';
import * as history from './sentences/replay.js';
import { staged } from './sentences/staged.js';
import { DAY, HOUR, MINUTE } from './world.js';

const { distinct, familyOf, firstOf, groups, heldAt, isInside, lastOf, NEVER, outagesOf, reachOf, replay } = history;

const SEEDS = Array.from({ length: 32 }, (_, i) => i + 1);
const FIELDS = 'time,type,collector,peer_ip,peer_asn,prefix,as_path';
const UNITS = { d: DAY, h: HOUR, m: MINUTE, s: 1 };

const secondOf = (text) => Date.parse(`${text.replace(' ', 'T').replace('Z', '')}Z`) / 1000;
const numberOf = (text) => Number(text.replaceAll(/\D/g, ''));

/** A length is rounded to the unit after its largest. */
function lengthIn(text) {
  const parts = [...text.matchAll(/(\d+) ?([dhms])/g)];
  const seconds = parts.reduce((total, [, count, unit]) => total + count * UNITS[unit], 0);
  return { seconds, is: (real) => Math.abs(real - seconds) <= { d: HOUR / 2, h: MINUTE / 2, m: 0, s: 0 }[parts[0][2]] };
}

/** What a sentence may hold, and how to read it. */
const VALUES = {
  PREFIX: [/[\da-f.:]+\/\d+/, (text) => text],
  TIME: [/(?:\d{4}-\d\d-\d\d )?\d\d:\d\d:\d\d/, (text, day) => secondOf(text.length > 8 ? text : `${day} ${text}`)],
  LENGTH: [/\d+ (?:day|hour|minute|second)s?(?: \d+ (?:hour|minute|second)s?)?/, lengthIn],
  PEERS: [
    /\d+ peers?(?: in \d+ AS(?:es)?)?/,
    (text) => {
      const [peers, ases = peers] = text.match(/\d+/g).map(Number);
      return { peers, ases };
    },
  ],
  FAMILY: [/IPv[46]/, (text) => text],
  AS: [/AS\d+/, numberOf],
  N: [/\d+(?:,\d{3})*/, numberOf],
};
const ANY_VALUE = new RegExp(
  Object.entries(VALUES)
    .map(([name, [{ source }]]) => `(?<${name}>${source})`)
    .join('|'),
  'g',
);
const OPENING = /^(?:At (rrc\d\d), )?(?:[Ff]rom ([\d :-]+) to ([\d :-]+), )?/;

function parsed(sentence, day) {
  const [opening, collector, ...times] = OPENING.exec(sentence);
  const values = [];
  const rest = sentence.slice(opening.length).replace(/^./, (letter) => (opening ? letter.toUpperCase() : letter));
  const shape = rest.replaceAll(ANY_VALUE, (text, ...match) => {
    const [name] = Object.entries(match.at(-1)).find(([, found]) => found);
    values.push(VALUES[name][1](text, day));
    return name;
  });
  const part = opening ? { collector, times: times[0] && times.map(secondOf) } : undefined;
  return { part, values, shape: shape.replaceAll(/\b(prefix|AS)es\b|\b(origin|route(?=s in view))s\b/g, '$1$2') };
}

/** The routes of a hijack, a forged path or a leak, at any time. */
function wrongRoutes(trace, { kind, suspect_asn, as_path }) {
  const asn = suspect_asn ?? Number(as_path.split(' ').at(-1));
  return trace.holds.filter(({ hops, origin, prefix }) => {
    const at = hops.indexOf(asn);
    if (kind === 'hijack') return origin === asn && !trace.owns(asn, prefix);
    return at > 0 && origin !== asn && !trace.isUsual(...hops.slice(kind === 'leak' ? at - 1 : at, at + 2));
  });
}

/** What the history shows of an incident, or of a part of it. */
function factsOf(trace, row, prefixes, { collector, times } = {}) {
  const [start, end] = times ?? [secondOf(row.start), row.end === null ? trace.end : secondOf(row.end)];
  const victims = row.victim_asns.split(' ').filter(Boolean).map(Number);
  const isHere = (one) => one.collector === (collector ?? one.collector);
  const facts = { trace, row, victims, collector };
  if (row.kind === 'outage') {
    const outages = outagesOf(trace, victims[0], start, end).filter(isHere);
    return { ...facts, outages: outages.filter(({ family }) => prefixes.some((one) => familyOf(one) === family)) };
  }
  const wrong = wrongRoutes(trace, row).filter(isHere);
  // One suspect may have two incidents at a time. And a leak lacks routes that may be old, or were a forged path.
  const isWhole = row.kind === 'leak' && trace.table[0].isDumped && !trace.culprits.includes(row.suspect_asn);
  const isOwn = (one) => isWhole || prefixes.includes(one.prefix);
  // A leak is of the links that its first sentence names.
  const receivers = / to (AS.*?), which/.exec(row.evidence)?.[1].match(/\d+/g);
  const isNamed = ({ path }) =>
    row.kind !== 'leak' || receivers.some((asn) => path.includes(` ${asn} ${row.suspect_asn} `));
  const anywhere = wrong.filter((one) => one.from <= end && one.to > start && isOwn(one) && isNamed(one));
  const holds = anywhere.filter((one) => row.kind !== 'leak' || row.collectors.includes(one.collector));
  const ownerOf = (prefix) =>
    (trace.table.find((one) => one.prefix === prefix) ?? trace.table.find((one) => isInside(prefix, one.prefix)))
      ?.origin;
  const usual = (prefix) => trace.holds.filter((one) => one.prefix === prefix && !wrong.includes(one));
  const left = (prefix) =>
    holds.flatMap((one) => (one.prefix === prefix ? heldAt(usual(prefix), one.from).length : []));
  // A prefix that a collector saw without its usual route may have an ordinary cause, and is then left out.
  const isContested = ({ prefix, collector }) => {
    const own = usual(prefix).filter((one) => one.collector === collector);
    return own.length === 0 || wrong.every((one) => one.prefix !== prefix || heldAt(own, one.from).length > 0);
  };
  const early = wrong.filter(({ from }) => start <= from && from <= Math.min(end, start + HOUR));
  const isComplete = row.kind !== 'leak' && row.cause === null && trace.table[0].isDumped;
  const omitted = early.filter(
    (one) => isComplete && !isOwn(one) && !trace.leaked.includes(one.prefix) && isContested(one),
  );
  return {
    ...{ ...facts, omitted, holds, anywhere, ownerOf, before: wrong.filter(({ to }) => to <= start) },
    owners: distinct(prefixes, ownerOf).filter(Boolean),
    fewest: (prefix) =>
      groups(
        holds.filter((one) => one.prefix === prefix),
        (one) => one.collector,
      ).reduce(
        (all, own) =>
          all +
          Math.min(
            ...own.map(
              ({ from, collector }) => heldAt(usual(prefix), from).filter((one) => one.collector === collector).length,
            ),
          ),
        0,
      ),
    wasGone: (prefix) => left(prefix).includes(0),
    isBack: (prefix) => heldAt(usual(prefix), trace.end).length > 0,
  };
}

/** A leak is over when 95% of the routes have gone, on each of its links at each collector. */
function leakEnd({ holds, row }) {
  const links = groups(holds, ({ collector, hops }) => `${collector} ${hops[hops.indexOf(row.suspect_asn) - 1]}`);
  const isOver = (link, time) =>
    20 * heldAt(link, time).length <= distinct(link, ({ session, prefix }) => session + prefix).length;
  const latest = Math.max(...holds.map(({ from }) => from));
  const ends = distinct(holds, ({ to }) => to).filter((to) => to > latest && links.every((one) => isOver(one, to)));
  // If it came in several runs, the last counts only its own routes.
  return ends.find((to) => to - Math.min(...ends) < MINUTE && row.end && to === secondOf(row.end)) ?? Math.min(...ends);
}

function checkColumns(facts, prefixes, lines) {
  const { row, trace, outages, victims } = facts;
  const spells = outages?.flatMap((one) => one.spells) ?? facts.holds;
  const seen = outages?.flatMap((one) => one.withdrawn) ?? facts.holds;
  const hit = distinct(outages?.flatMap((one) => one.lost) ?? seen.map((one) => one.prefix)).sort();
  const [start, end] = [firstOf(spells), row.kind === 'leak' ? leakEnd(facts) : lastOf(spells)];
  const collectors = distinct(seen, (one) => one.collector).sort();
  const { peers } = reachOf(seen);
  expect({ ...row, start: secondOf(row.start), end: row.end ? secondOf(row.end) : NEVER }).toMatchObject({
    ...{ start, end, peers, prefixes: hit.length, collectors: collectors.join(' ') },
  });
  expect(prefixes.toSorted()).toEqual(hit);
  expect(hit).toContain(row.prefix);
  if (!outages) {
    expect(seen.map(({ path }) => path)).toContain(row.as_path);
    expect(facts.omitted).toEqual([]);
    expect(facts.owners).toEqual(expect.arrayContaining(victims));
    expect(victims).toHaveLength(Math.min(facts.owners.length, row.kind === 'leak' ? 10 : NEVER));
  }

  const labelled = (label) => lines.find((line) => line.startsWith(`  ${label}  `)).slice(13);
  const until = secondOf(/\d[\d :-]+\d/.exec(labelled('End'))[0]);
  if (row.kind === 'leak' && end === NEVER) expect(until).toBeGreaterThanOrEqual(Math.min(start + 6 * HOUR, trace.end));
  else expect(until).toBe(Math.min(end, trace.end));
  const [, since, length = '0s'] = /\), ([\d :-]+\d)(?:(?: for|, not over after) (\w+)|, not over)$/.exec(lines[0]);
  expect([secondOf(since), lengthIn(length).is(until - start)]).toEqual([start, true]);
  expect(labelled('Start')).toBe(`${since} UTC`);
  expect(labelled('Seen by')).toBe(`${peers} peer${peers > 1 ? 's' : ''} at ${collectors.join(' and ')}`);
  const [named, more = 0] = labelled('Prefixes').split(/ and | more/);
  expect(distinct(named.split(', ')).length + Number(more)).toBe(hit.length);
}

/** Checks the sentences of one text, and gives their shapes. "It" and "them" refer to the part that was last named. */
function checkText(text, factsFor, day) {
  let [part, family] = [];
  return text.split(/(?<=\.) /).map((sentence) => {
    const { shape, values, ...own } = parsed(sentence, day);
    if (/FAMILY/.test(shape)) [part, family] = [own.part, /IPv./.exec(sentence)[0]];
    const facts = { ...factsFor(own.part ?? part), family };
    const claim = CLAIMS[shape] ?? RARE_CLAIMS[shape];
    if (claim) expect(claim(facts, ...values), `untrue: ${sentence}`).toBe(true);
    else {
      expect(shape, 'a sentence with a number needs a claim').not.toMatch(
        /\b(PREFIX|TIME|LENGTH|PEERS|FAMILY|N|(day|hour|minute|second)s?)\b/,
      );
      const involved = [...facts.victims, ...(facts.holds ?? []).flatMap(({ hops }) => hops)];
      const neighbours = facts.trace.table.flatMap(({ hops }) => (involved.includes(hops.at(-1)) ? hops.at(-2) : []));
      expect([...involved, ...neighbours], sentence).toEqual(expect.arrayContaining(values));
    }
    return shape;
  });
}

async function analysedWorld(seed) {
  const { traces, culprits } = staged(seed);
  let db;
  for (const [name, trace] of traces) ({ db } = await analyzed(trace, { db, collectors: [name], history: true }));
  const shown = withDatabase(db, 'read', (open) =>
    storedIncidents(open, { all: true }).map((one) => ({
      row: incidentRow(one),
      prefixes: one.prefixes(),
      lines: detailLines(one, { width: 10_000, suffix: '' }).map(stripVTControlCharacters),
    })),
  );
  const leaked = shown.flatMap(({ row, prefixes }) => (row.kind === 'leak' ? prefixes : []));
  return { shown, trace: { ...replay(await rowsOf(['dump', '--db', db, '--fields', FIELDS])), culprits, leaked } };
}

test('every number is true of the prefix and the time that it names', async () => {
  const shapes = new Set();
  for (const seed of SEEDS) {
    const { shown, trace } = await analysedWorld(seed);
    for (const { row, prefixes, lines } of shown) {
      const whole = factsOf(trace, row, prefixes);
      const factsFor = (part) => (part ? factsOf(trace, row, prefixes, part) : whole);
      const reasons = lines.flatMap((line) => /^ +[+-]?\d+ {2}\w+: (.*)/.exec(line)?.[1] ?? []);
      try {
        expect(reasons).toHaveLength(row.reasons.split(' ').length);
        checkColumns(whole, prefixes, lines);
        for (const text of [row.evidence, ...reasons])
          for (const shape of checkText(text, factsFor, row.start.slice(0, 10))) shapes.add(shape);
      } catch (error) {
        error.message = `seed ${seed}: ${error.message}\n${lines.join('\n')}`;
        throw error;
      }
    }
  }
  expect(Object.keys(CLAIMS).filter((shape) => !shapes.has(shape))).toEqual([]);
});
