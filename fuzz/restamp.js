import { pick } from './mutate.js';

const LATEST = 0xffffffff;
/** A second, and just past each distance at which the clock decides otherwise. */
const STEPS = [1, 61, 301, 601, 901, 3601, 86_401, 366 * 86_400];
const MRT_HEADER = 12;
const BMP_VERSION = 3;
const BMP_STAMP_AT = 40;

/** Where each MRT record or BMP message has its seconds. */
function stampOffsets(bytes) {
  const isBmp = bytes[0] === BMP_VERSION;
  const offsets = [];
  for (let at = 0; at + MRT_HEADER <= bytes.length; ) {
    const size = isBmp ? bytes.readUInt32BE(at + 1) : MRT_HEADER + bytes.readUInt32BE(at + 8);
    if (size === 0 || at + size > bytes.length) break;
    if (!isBmp || size >= BMP_STAMP_AT + 4) offsets.push(isBmp ? at + BMP_STAMP_AT : at);
    at += size;
  }
  return offsets;
}

/** Changes one stamp, a few in a row, or all from some place on; at the start or the end as often as between. */
function changeRun(stamps, random) {
  const length = pick(random, [1, 1, 2 + random(20), stamps.length]);
  const first = pick(random, [0, Math.max(stamps.length - length, 0), random(stamps.length), random(stamps.length)]);
  const step = pick(random, STEPS) * (random(2) ? 1 : -1);
  const change = pick(random, [() => 0, () => LATEST, () => random(LATEST), (at) => at + step, (at) => at + step]);
  return stamps.map((stamp, i) =>
    i >= first && i < first + length ? Math.min(Math.max(change(stamp), 0), LATEST) : stamp,
  );
}

function changed(stamps, random) {
  let result = stamps;
  for (let runs = 1 + random(3); runs > 0; runs--) result = changeRun(result, random);
  return result;
}

/** The same records with other timestamps. */
export function restamp(bytes, random) {
  const offsets = stampOffsets(bytes);
  if (offsets.length === 0) {
    const text = bytes.toString('latin1');
    const epochSeconds = /\b1\d{9}\b/g;
    const stamps = changed((text.match(epochSeconds) ?? []).map(Number), random);
    return Buffer.from(
      text.replace(epochSeconds, () => stamps.shift()),
      'latin1',
    );
  }
  const copy = Buffer.from(bytes);
  const stamps = changed(
    offsets.map((at) => bytes.readUInt32BE(at)),
    random,
  );
  for (const [i, at] of offsets.entries()) copy.writeUInt32BE(stamps[i], at);
  return copy;
}
