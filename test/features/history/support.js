// Asking the inputs and the history the same questions, in this process; and random traces to ask them of.
import { crc32 } from 'node:zlib';
import fc from 'fast-check';
import { dump } from '../../../dist/runs/dump/dump.js';
import { printRib } from '../../../dist/runs/dump/rib.js';
import { openHistory } from '../../../dist/runs/history/open.js';
import { dumpStored } from '../../../dist/runs/history/stored-dump.js';
import { printStoredRib } from '../../../dist/runs/history/stored-rib.js';
import { Trace } from '../../../fixtures/trace.js';

export const T0 = 1_600_000_200;
export const PEERS = [
  { ip: '192.0.2.1', asn: 64501 },
  { ip: '192.0.2.2', asn: 64502, asWidth: 2 },
  { ip: '2001:db8::3', asn: 4_200_000_003 },
];

/** `source` is a database's path, or a list of inputs. Each line or row goes to `take` as text. */
async function ask(source, { at, diff, asLines = false, ...filters }, take) {
  const emit = async (output) => {
    const texts = asLines
      ? output.toString('latin1').split('\n').slice(0, -1)
      : output.map((row) => JSON.stringify(row));
    for (const text of texts) take(text);
  };
  const options = { filters, asLines, emit };
  if (Array.isArray(source)) {
    const reading = { inputs: source, inferResets: true, jobs: 1 };
    return at === undefined ? dump(reading, options, true) : printRib(reading, options, at, diff);
  }
  const { history } = openHistory(source, filters);
  return at === undefined
    ? dumpStored(history, options, true)
    : printStoredRib(history, { ...options, at, diff, warn() {} });
}

/** What `dump --classify` prints, or with `at` what `rib` does, sorted. */
export async function printed(source, options = {}) {
  const texts = [];
  await ask(source, options, (text) => texts.push(text));
  return texts.sort();
}

/** The same as a count and a sum of checksums, for millions of rows. */
export async function digest(source, options = {}) {
  const sums = { rows: 0, sum: 0 };
  await ask(source, options, (text) => {
    sums.rows++;
    sums.sum += crc32(text);
  });
  return sums;
}

/** Turns the trace's last record into one with microseconds (RFC 6396 §3). */
export function addMicroseconds(trace, microseconds) {
  const record = trace.records.at(-1);
  const head = Buffer.concat([record.bytes.subarray(0, 12), Buffer.alloc(4)]);
  head.writeUInt16BE(17, 4);
  head.writeUInt32BE(head.readUInt32BE(8) + 4, 8);
  head.writeUInt32BE(microseconds, 12);
  record.bytes = Buffer.concat([head, record.bytes.subarray(12)]);
}

export const PREFIXES = [
  [
    '10.0.0.0/8',
    '10.1.0.0/16',
    '10.1.0.0/24',
    '10.1.0.0/25',
    '10.1.0.128/25',
    '10.1.1.0/24',
    '203.0.113.9/32',
    '0.0.0.0/0',
  ],
  ['2001:db8::/32', '2001:db8:0:1::/64', '2001:db8:0:1::1/128', 'ff00::/8'],
];

const large = (values) => ({
  type: 32,
  value: Buffer.from(values.flatMap((value) => [0, 0, 255, 0, 0, 0, 0, 1, value, 0, 0, 0])),
});
const route = fc.record(
  {
    path: fc.constantFrom('1 2 3', '1 4 3', '1 5', '1 70000', '1 {9,7,7}', '1 {7,9}', ''),
    communities: fc.array(fc.constantFrom('1:1', '1:2', '65535:666'), { maxLength: 4 }),
    others: fc.array(fc.constantFrom(1, 2, 200), { maxLength: 3 }).map((values) => [large(values)]),
    med: fc.constantFrom(0, 2 ** 32 - 1),
    localPref: fc.constant(100),
    atomicAggregate: fc.constant(true),
    aggregator: fc.constant({ asn: 70001, address: Uint8Array.of(10, 0, 0, 1) }),
  },
  { requiredKeys: ['path'] },
);
const someRoute = fc.oneof(fc.constantFrom('1 2 3', '1 5'), route);
const prefixes = fc.nat(3).chain((pick) => fc.subarray(PREFIXES[Number(pick === 0)], { minLength: 1, maxLength: 3 }));
const peer = fc.constantFrom(...PEERS);
const seldom = fc.nat(9).map((pick) => pick === 0);
const update = fc.record({
  peer,
  prefixes,
  route: fc.option(someRoute, { freq: 3 }),
  pathId: fc.constantFrom('', '', '', '', '#0', '#7'),
  local: seldom,
  multicast: seldom,
  microseconds: fc.constantFrom(0, 0, 0, 999_999),
  late: fc.constantFrom(0, 0, 0, 0, 0, 2),
});
const state = fc.record({ peer, states: fc.constantFrom([6, 1], [5, 6], [1, 2]) });
const rib = fc.record({
  entries: fc.uniqueArray(fc.tuple(peer, fc.constantFrom(...PREFIXES.flat()), someRoute), {
    minLength: 1,
    selector: ([{ ip }, prefix]) => ip + prefix,
  }),
});
const step = fc.tuple(
  fc.constantFrom(0, 0, 1, 3, 70, 200),
  fc.oneof({ weight: 12, arbitrary: update }, { weight: 2, arbitrary: state }, { weight: 1, arbitrary: rib }),
);

/** A trace as several files' worth, each later than the last, and all of its times. */
export const randomTrace = fc
  .array(fc.array(step, { minLength: 1, maxLength: 30, size: 'max' }), { minLength: 1, maxLength: 3 })
  .map((files) => {
    let time = T0;
    const times = new Set();
    const traces = files.map((steps) => {
      const trace = new Trace();
      time += 10;
      for (const [i, [wait, one]] of steps.entries()) {
        time += wait;
        times.add(time);
        if (one.entries) trace.rib(time, one.entries);
        else if (one.states) trace.state(time, one.peer, ...one.states);
        else {
          const stamp = i === 0 ? time : time - one.late;
          const texts = one.prefixes.map((prefix) => prefix + one.pathId);
          if (one.route === null) trace.withdraw(stamp, one.peer, texts, one);
          else trace.announce(stamp, one.peer, texts, one.route, one);
          if (one.microseconds > 0) addMicroseconds(trace, one.microseconds);
        }
      }
      return trace;
    });
    return { traces, times: [...times] };
  });
