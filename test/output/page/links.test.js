import { expect, it } from 'vitest';
import { linkedPieces, withLinks } from '../../../src/output/page/links.js';
import { prose } from '../../../src/output/page/markup.js';

const asNames = new Map([[1, 'AS2 of 10.0.0.0/8 and AS3']]);
const LINKS = { root: '../', here: 'as/9', asNames, isIncident: (id) => id.startsWith('h0000000') };

it.each([
  ['AS7, (192.0.2.0/24) and 2001:db8::/32.', ['as/7', 'prefix/192.0.2.0/24', 'prefix/2001:db8::/32']],
  ['hijacked: h0000000 and h0000000-part_of_leak.', ['incidents/h0000000', 'incidents/h0000000-part_of_leak']],
  ['AS9 AS0 AS4294967296 AS7x xAS7 AS7.example AS7-NET AS7…8 /tmp/AS7', []],
  ['192.0.2.1/24 192.0.2.0/33 192.0.2/24 …0.0.0.0/8 10.0.0.0/1…6 10.0.0.0/8/x', []],
  ['AS1 AS2 of 10.0.0.0/8 and AS3 and AS4', ['as/1', 'as/4']],
  ['AS1 AS2 of… and AS3 and AS4', ['as/1', 'as/4']],
  ['AS1 AS2 of 10.0.0.0/8 a… and AS4', ['as/1', 'as/4']],
  ['AS1 AS2', ['as/1', 'as/2']],
])('links in "%s"', (words, paths) => {
  const pieces = withLinks(LINKS, () => linkedPieces(words));
  expect(pieces.map((piece) => piece.words).join('')).toBe(words);
  expect(pieces.flatMap(({ href }) => href ?? [])).toEqual(paths.map((path) => `../${path}`));
  expect(prose(words).source).not.toContain('<a');
});
