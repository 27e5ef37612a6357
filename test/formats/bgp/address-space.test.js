import { expect, test } from 'vitest';
import { seeded } from '../../../fixtures/random.js';
import { contains, formatAddress, parsePrefix } from '../../../src/formats/bgp/address.js';
import { AddressSpace } from '../../../src/formats/bgp/address-space.js';

/** Few bits are set, so that many of them nest. */
function randomPrefix(random) {
  const size = random() < 0.5 ? 4 : 16;
  const address = Uint8Array.from({ length: size }, () => (random() < 1 / size ? 0x81 : 0));
  return parsePrefix(`${formatAddress(address)}/${Math.floor(random() ** 0.5 * (8 * size + 1))}`);
}

test('a prefix is inside, around or outside as a comparison with each member says', () => {
  const random = seeded(1);
  const seen = new Set();
  for (let round = 0; round < 200; round++) {
    const members = Array.from({ length: round % 8 }, () => randomPrefix(random));
    const space = new AddressSpace(members);
    for (let i = 0; i < 50; i++) {
      const prefix = randomPrefix(random);
      const isAround = members.some((one) => contains(prefix, one));
      const place = members.some((one) => contains(one, prefix)) ? 'inside' : isAround ? 'around' : 'outside';
      expect(space.placeOf(prefix)).toBe(place);
      const glance = space.glance(Number(prefix.address.length > 4));
      if (place !== 'outside' && prefix.length >= 16)
        expect(glance[(prefix.address[0] << 8) | prefix.address[1]]).toBe(1);
      seen.add(place);
    }
  }
  expect(seen.size).toBe(3);
});
