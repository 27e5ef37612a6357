import { Trace } from '../../../fixtures/trace.js';

export const T = 1_700_000_100;
export const PEER = { ip: '192.0.2.1', asn: 64500 };

/** `count` times, `step` seconds apart. */
export const steady = (count, step, first = T) => Array.from({ length: count }, (_, i) => first + i * step);

const route = (prefix) => `${PEER.ip}|${PEER.asn}|${prefix}|64500 1|IGP|${PEER.ip}|0|0||NAG||\n`;
const inOrderGiven = (traces) => Buffer.concat(traces.map((trace) => trace.bytes()));

/** Each format's way to write an announcement for each of some times, and a dump of some prefixes. */
export const FORMATS = {
  MRT: {
    updates: (times) => inOrderGiven(times.map((time) => new Trace().announce(time, PEER, '10.0.0.0/8', '64500 1'))),
    dump: (time, prefixes) =>
      new Trace()
        .rib(
          time,
          prefixes.map((prefix) => [PEER, prefix, '64500 1']),
        )
        .bytes(),
  },
  text: {
    updates: (times) => Buffer.from(times.map((time) => `BGP4MP|${time}|A|${route('10.0.0.0/8')}`).join('')),
    dump: (time, prefixes) => Buffer.from(prefixes.map((prefix) => `TABLE_DUMP2|${time}|B|${route(prefix)}`).join('')),
  },
};
