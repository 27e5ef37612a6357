import { expect, test } from 'vitest';
import { NamedAses } from '../../../src/features/side/as-names.js';
import { Organisations } from '../../../src/features/side/organisations.js';
import { Relations } from '../../../src/features/side/relations.js';
import { tempFile } from '../../support/run.js';
import { HOUR, INSIDE, T0, VICTIM, World } from '../incidents/world.js';

test('relationships of both serials', () => {
  const relations = Relations.parse('# comment\n1|2|-1\n2|3|-1|bgp\n 4 | 1 | 0 \n', 'f');
  expect([relations.between(1, 2), relations.between(2, 1), relations.between(1, 4), relations.between(1, 3)]).toEqual([
    'provider',
    'customer',
    'peer',
    undefined,
  ]);
  expect([...relations.customerCone(1)]).toEqual([1, 2, 3]);
  expect(() => Relations.parse('1|2|-1\n1|2\n', 'f')).toThrow(/^f, line 2: expected/);
  expect(() => Relations.parse('64.511|2|-1\n', 'f')).toThrow(/line 1/);
  expect(() => Relations.parse('# nothing\n', 'f')).toThrow(/holds no AS relationships/);
});

test.each([
  '{"organizationId":"A","country":"NL","type":"Organization"}\n{"asn":"1","organizationId":"A"}\n{"asn":"2","organizationId":"A"}',
  '# format:org_id|changed|org_name|country|source\nA||x|y|NL|RIPE\n# format:aut|changed|aut_name|org_id|source\n1|||A|RIPE\n2||a|b|A|RIPE',
])('organisations in each form', (text) => {
  const organisations = Organisations.parse(text, 'f');
  expect([organisations.areSiblings(1, 2), organisations.areSiblings(3, 4), organisations.country(2)]).toEqual([
    true,
    false,
    'NL',
  ]);
});

test('names and countries', () => {
  const names = NamedAses.parse('1 LVLT-1, US\n23456 AS_TRANS\n7 Foo, C.A., VE\n9 X-AS Some Company, ZZ', 'f');
  const ases = [0, 1, 23456, 7, 9, 8];
  expect(ases.map((asn) => names.get(asn))).toEqual([undefined, 'LVLT-1', 'AS_TRANS', 'Foo, C.A.', 'X-AS', undefined]);
  expect(ases.map((asn) => names.country(asn))).toEqual([undefined, 'US', undefined, 'VE', undefined, undefined]);
  expect(() => NamedAses.parse('1|2|-1\n', 'f')).toThrow(/holds no AS names/);
});

test('side data changes the verdict without another analysis, and warns of a distant date', async () => {
  const world = new World().spread(T0 + HOUR, INSIDE, '20 666');
  const [plain] = await world.incidents();
  const warnings = [];
  const asOrg = tempFile('{"asn":"666","organizationId":"A"}\n{"asn":"1000","organizationId":"A"}', '20080402.jsonl');
  const [judged] = await world.incidents({ all: true, asOrg, onWarning: (text) => warnings.push(text) });
  expect(judged).toMatchObject({ id: plain.id, unlisted_because: 'AS666 and AS1000 belong to one organisation.' });
  expect(warnings).toEqual([expect.stringContaining('is from 2008-04-02')]);
  const [named] = await world.incidents({ asNames: tempFile('666 EVIL, NL\n1000 GOOD, US\n', 'asn.txt') });
  expect(named.evidence).toContain('AS666 EVIL announced');
  expect(named.reasons).toContain('other_country');
});

test('a valid origin does not clear a forged path, and an ASPA decides', async () => {
  const world = new World().spread(T0 + HOUR, VICTIM.prefix, '20 666 1000');
  const roas = [{ asn: 1000, prefix: VICTIM.prefix, maxLength: 22 }];
  const withProviders = (providers) =>
    world.incidents({
      vrpFile: tempFile(JSON.stringify({ roas, aspas: [{ customer_asid: 1000, providers }] }), 'v.json'),
    });
  expect((await withProviders([10]))[0].reasons).toContain('not_in_aspa');
  expect(await withProviders([10, 666])).toEqual([]);
});
