import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { isBmp } from '../../../src/formats/bmp/reader.js';
import { dataPath, describeWithData } from '../../support/data.js';
import { initiation, message, peer, sampleStream, update } from './messages.js';
import { readBmp } from './read.js';

const T = 1_700_000_000;
const one = peer();
const frr = initiation('edge', 'FRRouting 8.4.4');

function cut(bytes, sizes) {
  const pieces = [];
  for (let at = 0, i = 0; at < bytes.length; at += pieces.at(-1).length)
    pieces.push(bytes.subarray(at, at + sizes[i++ % sizes.length]));
  return pieces;
}
const pieceSizes = fc.array(fc.integer({ min: 1, max: 3000 }), { minLength: 1, maxLength: 8 });

describe('a BMP stream', () => {
  it('keeps views and instances apart', () => {
    const stream = [sampleStream('a router')];
    const tables = (view) => [
      ...new Set(
        readBmp(stream, view)
          .events.filter(({ line }) => line[0] === 'A')
          .map((e) => e.collector),
      ),
    ];
    expect(tables()).toEqual(['edge', 'edge/rd-64500:7']);
    expect(tables('post-policy')).toEqual(['edge/post-policy']);
    expect(tables('loc-rib')).toEqual(['edge/loc-rib']);
    expect(readBmp(stream, 'out-pre-policy').caveats).toEqual([
      expect.stringContaining('--bmp-view loc-rib or post-policy or pre-policy'),
    ]);
  });

  it('takes ADD-PATH by family and direction', () => {
    // With this path id, the same bytes also parse as two plain prefixes.
    const ambiguous = `10.0.0.0/8#${0x180a0000}`;
    const up = one.up({ sent: { 1: 1, 2: 2 }, received: { 1: 2, 2: 1 } });
    expect(readBmp([up, one.announce(ambiguous, [1])]).routes).toEqual([`A ${ambiguous} 1`]);
    const out = one.with({ flags: 0x10 });
    expect(readBmp([up, out.announce(ambiguous, [1])], 'out-pre-policy').routes).toEqual([
      'A 10.0.0.0/24 1',
      'A 10.0.0.0/8 1',
    ]);
    const oneSided = one.up({ sent: { 1: 2 }, received: { 1: 3 } });
    expect(readBmp([oneSided, one.announce(ambiguous, [1])]).routes).toHaveLength(2);
  });

  it('obeys the two-byte AS flag, and reads such paths without it', () => {
    for (const flags of [0x20, 0])
      expect(readBmp([one.with({ flags }).announce('10.0.0.0/8', [1, 2, 3], { width: 2 })]).routes).toEqual([
        'A 10.0.0.0/8 1 2 3',
      ]);
  });

  it("does not take a Loc-RIB's filtered flag for IPv6", () => {
    const [event] = readBmp(
      [peer({ ip: '0.0.0.0', type: 3, flags: 0x80 }).announce('10.0.0.0/8', [1])],
      'loc-rib',
    ).events;
    expect(event.ip).toBe('0.0.0.0');
  });

  it('tells a copy of the table from a session that comes up', () => {
    const { lines } = readBmp([one.up(), one.up(), one.endOfRib(), one.down(), one.withdraw('10.0.0.0/8'), one.up()]);
    expect(lines).toEqual([
      'begin_snapshot',
      'end_of_rib',
      'end_snapshot',
      'notification',
      'down',
      'open',
      'open',
      'up',
    ]);
  });

  it('takes "no longer monitored" for no drop', () => {
    const later = one.with({ time: T + 900 });
    expect(readBmp([one.up(), one.announce('10.0.0.0/8', [1]), later.down(5), later.up()]).lines).toEqual([
      'begin_snapshot',
      'A 10.0.0.0/8 1',
      'begin_snapshot',
    ]);
  });

  it('drops the peers that a router no longer lists after it has connected again', () => {
    const other = peer({ ip: '192.0.2.3' });
    const table = (time) => [one.with({ time }).up(), one.with({ time }).announce('10.0.0.0/8', [1]), one.endOfRib()];
    const stream = [
      initiation(),
      other.up(),
      ...table(T),
      initiation(),
      ...table(T + 60),
      one.with({ time: T + 400 }).endOfRib(),
    ];
    expect(
      readBmp(stream)
        .events.filter(({ line }) => line === 'down')
        .map(({ ip }) => ip),
    ).toEqual(['192.0.2.3']);
  });

  it('stamps the first table with its newest route, and lets no stamp turn the clock back or throw it forward', () => {
    const at = (time) => one.with({ time });
    const times = readBmp([
      ...[T - 9e6, T, T - 5].map((time) => at(time).announce('10.0.0.0/8', [1])),
      ...[T + 10, 0, T + 5, 4e9, T + 20].map((time) => at(time).withdraw('10.0.0.0/8')),
    ]).events.map(({ time }) => time - T);
    expect(times).toEqual([0, 0, 0, 0, 10, 10, 10, 10, 20]);
  });

  it("strips FRR's own AS, and only FRR's", () => {
    const rest = [one.up(), one.announce('10.0.0.0/8', [64500, 64501, 64500]), one.announce('11.0.0.0/8', [64500])];
    expect(readBmp([frr, ...rest]).routes).toEqual(['A 10.0.0.0/8 64501 64500', 'A 11.0.0.0/8 ']);
    expect(readBmp([initiation(), ...rest]).routes[0]).toBe('A 10.0.0.0/8 64500 64501 64500');
  });

  it("reads FRR's mirror in place of its route monitoring, and says so when there is none", () => {
    const start = [frr, one.up(), one.endOfRib()];
    const rejected = one.withdraw('198.51.100.0/25');
    const mirrored = readBmp([...start, one.mirror(update(['198.51.100.0/25'], [64501, 64666])), rejected]);
    expect([mirrored.routes, mirrored.caveats]).toEqual([['A 198.51.100.0/25 64501 64666'], []]);
    expect(readBmp([...start, rejected]).caveats).toEqual([expect.stringContaining('bmp mirror')]);
  });

  it('refuses version 4 by name', () => {
    const stream = message(4, Buffer.alloc(0), 4);
    expect(isBmp(stream)).toBe(true);
    expect(() => readBmp([stream])).toThrow(/BMP version 4/);
  });

  it('reads on after a malformed message and after bytes that are none', () => {
    const good = one.announce('10.0.0.0/8', [1]);
    const { routes, damage } = readBmp([
      good,
      one.raw(0, Buffer.alloc(5)),
      one.raw(3),
      Buffer.alloc(9, 0xee),
      good,
      good,
    ]);
    expect(routes).toHaveLength(3);
    expect(damage.map(({ kind }) => kind)).toEqual(['malformed_message', 'malformed_message', 'skipped_bytes']);
  });

  it('gives the same, however it is damaged and wherever it is cut', () => {
    const changes = fc.array(fc.tuple(fc.integer({ min: 1, max: sampleStream().length - 1 }), fc.nat(255)), {
      maxLength: 4,
    });
    const property = fc.property(changes, pieceSizes, (edits, sizes) => {
      const bytes = sampleStream();
      for (const [at, value] of edits) bytes[at] = value;
      expect(
        readBmp(
          cut(
            bytes,
            sizes.map((size) => 1 + (size % 90)),
          ),
        ),
      ).toEqual(readBmp([bytes]));
    });
    fc.assert(property, { seed: 7854, numRuns: 300 });
  });
});

describeWithData('recorded BMP streams', () => {
  const recording = (name) => readFileSync(dataPath(`bmp/${name}`));

  it('give the expected counts, cut into any pieces', () => {
    const expected = Object.entries(JSON.parse(recording('expected.json')));
    expect(expected).toHaveLength(13);
    for (const [name, { bytes: _bytes, ...counts }] of expected) {
      const bytes = recording(name);
      if (name.startsWith('version-4')) {
        expect(() => readBmp(cut(bytes, [1]))).toThrow(/BMP version 4/);
        continue;
      }
      const whole = readBmp([bytes]);
      expect(whole.counts, name).toEqual(counts);
      expect(whole.damage.map(({ kind }) => kind).includes('cut_file'), name).toBe(name.includes('cut-short'));
      for (const sizes of [[1], ...fc.sample(pieceSizes, { seed: 1, numRuns: 4 })])
        expect(readBmp(cut(bytes, sizes)), name).toEqual(whole);
    }
  });

  it.each(['frr-8.4.4-reset.bmp', 'gobgp-3.10-reset.bmp'])('%s shows what the neighbour sent', (name) => {
    const { routes } = readBmp([recording(name)]);
    expect(routes.filter((line) => line.includes('/25'))).toEqual([
      'A 198.51.100.0/25 64501 64666',
      'W 198.51.100.0/25',
    ]);
    expect(routes).toHaveLength(2 * 110 + 2);
  });
});
