import { describe, expect, it } from 'vitest';
import { exportFilters, replayRows } from '../../../src/features/path-filter/run-replay.js';
import { initiation, peer } from '../../formats/bmp/messages.js';
import { analyzed } from '../../support/run.js';

const T = 1_700_000_000;
const [one, other, inside] = [peer(), peer({ ip: '192.0.2.3', asn: 64502 }), peer({ ip: '192.0.2.4', asn: 64500 })];
const at = (seconds, who = one) => who.with({ time: T + seconds });
const GOOD = ['10.1.0.0/16', '10.2.0.0/16', '10.3.0.0/16'];
const HIJACKED = '10.1.1.0/24';
const table = (from) => GOOD.map((prefix) => from.announce(prefix, [64501, 64510]));
const hijack = (from) => from.announce(HIJACKED, [64501, 64666]);
const start = [one.up(), ...table(one), one.endOfRib()];

describe.each(['10.0.0.0/8', 'AS64510'])('a replay of BMP for %s rejects only the hijack', (target) => {
  it.each([
    ['after a table', [...start, hijack(at(9))]],
    ['after a table whose marker came first', [one.up(), one.endOfRib(), ...table(at(1)), hijack(at(9))]],
    ['of a later neighbour', [...start, at(900, other).up(), ...table(at(901, other)), hijack(at(910, other))]],
    ['from a neighbour with an empty table', [other.up(), ...start, other.endOfRib(), hijack(at(90, other))]],
    [
      'from a neighbour with no route to the target',
      [other.up(), ...start, other.announce('11.0.0.0/8', [64502]), other.endOfRib(), hijack(at(9, other))],
    ],
    ['in a second table', [...start, at(50).down(), at(60).up(), ...table(at(60)), hijack(at(60))]],
  ])('%s', async (_, messages) => {
    const file = Buffer.concat([initiation(), ...messages]);
    const { db } = await analyzed([file], { watch: [target] });
    expect(replayRows({ db, target, view: 'rejected' }).map(({ prefix }) => prefix)).toEqual([HIJACKED]);
    const filter = exportFilters('bird', { db, target });
    expect([...GOOD, HIJACKED].filter((prefix) => filter.includes(`net = ${prefix}`))).toEqual(GOOD);
  });
});

it("guards a watched AS's prefix on its own router", async () => {
  const own = [inside.up(), inside.announce(GOOD, []), inside.endOfRib()];
  const outside = [one.up(), one.announce('11.0.0.0/8', [64501]), one.endOfRib(), hijack(at(600))];
  const { db } = await analyzed([Buffer.concat([initiation(), ...own, ...outside])], {
    watch: ['AS64500'],
  });
  expect(replayRows({ db, view: 'rejected' }).map(({ prefix }) => prefix)).toEqual([HIJACKED]);
});
