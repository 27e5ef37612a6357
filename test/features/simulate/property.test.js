import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ATTACKS, DEFENCES, POLICIES } from '../../../src/features/simulate/options.js';
import { simulate } from '../../../src/index.js';
import { tempFile } from '../../support/run.js';
import { passMessages } from './messages.js';

const RUNS = 150;

/** An AS is the provider only of later ones, so there is no loop. The numbers are in no order, and some need 32 bits. */
const worlds = fc
  .uniqueArray(fc.oneof(fc.integer({ min: 1, max: 99 }), fc.integer({ min: 2 ** 31, max: 2 ** 32 - 1 })), {
    minLength: 6,
    maxLength: 14,
  })
  .chain((asns) => {
    const pairs = asns.flatMap((a, i) => asns.slice(i + 1).map((b) => [a, b]));
    const kinds = fc.array(fc.constantFrom(-1, -1, 0, null, null, null, null, null), {
      minLength: pairs.length,
      maxLength: pairs.length,
    });
    return kinds.map((chosen) => pairs.flatMap((pair, i) => (chosen[i] === null ? [] : [[...pair, chosen[i]]])));
  })
  .map((links) => ({ links, asns: [...new Set(links.flatMap((link) => link.slice(0, 2)))] }))
  .filter(({ asns }) => asns.length >= 5)
  .chain(({ links, asns }) =>
    fc.record({
      links: fc.constant(links),
      parties: fc.shuffledSubarray(asns, { minLength: 2, maxLength: 4 }),
      adopters: fc.subarray(asns, { minLength: 1 }),
    }),
  );

test('the sweeps give the counts and the choices of plain message passing', async () => {
  const property = fc.asyncProperty(
    worlds,
    fc.nat(),
    async ({ links, parties: [victim, ...attackers], adopters }, pick) => {
      const options = {
        asRel: tempFile(links.map((link) => link.join('|')).join('\n'), 'graph.txt'),
        adoptersFile: tempFile(adopters.join('\n'), 'adopters.txt'),
        ...{ victim, attacker: attackers, attack: [...ATTACKS], defence: [...DEFENCES], policy: [...POLICIES] },
      };
      const rows = await simulate(options);
      expect(rows).toHaveLength(ATTACKS.length * DEFENCES.length * POLICIES.length);
      const plain = rows.map(({ attack, defence, policy }) =>
        passMessages({ links, victim, attackers, adopters, attack, defence, policy }),
      );
      expect(rows).toMatchObject(plain.map(({ counts }) => counts));

      const asn = plain[0].others[pick % plain[0].others.length];
      const chosen = (await simulate({ ...options, explain: asn })).filter(({ outcome }) => outcome === 'chosen');
      const choices = rows.map((row) =>
        chosen.find((one) => ['attack', 'defence', 'policy'].every((name) => one[name] === row[name])),
      );
      expect(choices.map((one) => [one?.as_path, one?.traffic ?? 'unreachable'])).toEqual(
        plain.map(({ pathOf, fateOf }) => [pathOf(asn)?.slice(1).join(' '), fateOf(asn)]),
      );

      const listed = (await simulate({ ...options, explain: 'all' })).map(
        (one) =>
          `${one.policy} ${one.attack} ${one.defence} ${one.asn} ${one.traffic_before} ${one.traffic} ${one.as_path}`,
      );
      const expected = plain.flatMap(({ others, pathOf, fateOf, fateBefore }, i) =>
        others.map(
          (one) =>
            `${rows[i].policy} ${rows[i].attack} ${rows[i].defence} ${one} ${fateBefore(one)} ${fateOf(one)} ${pathOf(one)?.slice(1).join(' ') ?? null}`,
        ),
      );
      expect(listed.sort()).toEqual(expected.sort());
    },
  );
  await fc.assert(property, { numRuns: RUNS, seed: 1 });
});
