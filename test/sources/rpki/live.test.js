import { expect, test } from 'vitest';
import { DAY, HOUR } from '../../../src/base/time.js';
import { LiveRpki } from '../../../src/sources/rpki/live.js';
import { RpkiSetBuilder } from '../../../src/sources/rpki/set.js';

const T = 1_700_000_000;

function bytesOf(vrps, builtAt) {
  const builder = new RpkiSetBuilder();
  for (let asn = 1; asn <= vrps; asn++) builder.addVrp({ address: Uint8Array.of(10, 0, 0, 0), length: 8 }, 8, asn);
  return builder.build(builtAt).toBytes();
}

function owner() {
  const run = { time: 0, said: [] };
  const say = (text) => run.said.push(text);
  run.rpki = new LiveRpki(
    { name: 'f' },
    { clock: { steady: () => run.time, wall: () => T + run.time }, notice: say, warn: say },
  );
  run.hear = (time, bytes) => {
    run.time = time;
    run.rpki.hear({ bytes, lifetime: 2 * HOUR });
    return run.rpki.set?.vrpCount;
  };
  return run;
}

test('a set lasts for as long as its source confirms it', () => {
  const { hear, rpki, said } = owner();
  expect([hear(0, bytesOf(5)), hear(HOUR), hear(2 * HOUR), hear(3 * HOUR), rpki.revision]).toEqual([5, 5, 5, 5, 1]);
  expect(said).toEqual(['Using 5 VRPs and 0 ASPAs from f']);
});

test('an empty set is never used, and does not keep the last one alive', () => {
  const { hear, said } = owner();
  expect([hear(0, bytesOf(5)), hear(1, bytesOf(0)), hear(HOUR), hear(2 * HOUR)]).toEqual([5, 5, 5, undefined]);
  expect(said.slice(1)).toEqual([
    expect.stringContaining('f has no VRPs; the last'),
    expect.stringContaining('has expired'),
  ]);
});

test('a set that has lost over half of its VRPs waits until the last one expires', () => {
  const { hear, said } = owner();
  expect([hear(0, bytesOf(4000)), hear(0, bytesOf(2000)), hear(1, bytesOf(999))]).toEqual([4000, 2000, 2000]);
  expect(said.at(-1)).toContain('only 999 VRPs after 2,000');
  expect([hear(HOUR), hear(2 * HOUR)]).toEqual([2000, 999]);
});

test('a file that its validator no longer writes gets one warning', () => {
  const { hear, said } = owner();
  hear(0, bytesOf(5, T - DAY));
  expect(said).toHaveLength(1);
  expect([hear(1), hear(2), said.slice(1)]).toEqual([5, 5, [expect.stringContaining('over a day ago')]]);
});
