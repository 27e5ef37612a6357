import { describe, expect, test } from 'vitest';
import { ciscoOspf, IDS, isis } from '../../fixtures/restart/exports.js';
import { bgptrace, rowsOf, tempFile } from '../support/run.js';

async function gate(command, text, ...flags) {
  const result = await bgptrace([
    'restart',
    command,
    tempFile(text, 'network.txt'),
    '--scheme',
    'drain',
    '--fail-if-unsafe',
    ...flags,
  ]);
  return { ...result, stdout: result.stdout.replace(/\s+/g, ' ') };
}

describe.each(['check', 'plan'])('%s', (command) => {
  const CORE = 'e1 c1 1\ne1 c2 1\nc1 c2 1\n';
  const GROUP = ['--router', 'e1', '--keep-one-of', 'e1,e2'];

  test.each([
    ['e2 c2 1', [], 0],
    ['e2 c2 1', ['--fail-link', 'c1~e1'], 0],
    ['e2 c2 1\ne2 c1 1', ['--fail-link', 'e2~c2'], 0],
    ['e2 c2 1\nx y 1', [], 0],
    ['e2 c2 1', ['--fail-link', 'e2~c2'], 4],
    ['e2 c2 1', ['--fail-router', 'c2'], 4],
    ['e2 c3 1\nc3 c1 1\nc3 c2 1', ['--each', 'link'], 4],
    ['e2 x 1', [], 4],
  ])('needs a path to the other member of a group: %j %j', async (links, flags, status) => {
    const result = await gate(command, CORE + links, ...GROUP, ...flags);
    expect(result).toMatchObject({ status, stdout: expect.stringContaining('still reach one of e1 and e2') });
    expect(result.stdout).not.toContain('--keep-one-of');
  });

  const standard = isis('arista').replace(/.*MT-IPv6.*\n/g, '');
  const ospf = (options) => ciscoOspf(options).join('');
  test.each([
    ['area 1', ospf() + ospf({ area: 1 }), IDS.b, ['--area', '0']],
    ['level 1', standard.replace('Level 2', 'Level 1') + standard, 'b', ['--level', '2']],
    ['"core, VRF default"', standard.replace('default', 'blue') + standard, 'b', ['--process', 'blue']],
    ['the IPv6 topology', isis('xr'), 'b', ['--ipv4']],
  ])('names %s as not checked, and fails unless the user chose', async (part, text, router, choice) => {
    const stdout = expect.stringMatching(new RegExp(`Checked: (OSPF area 0|IS-IS level 2).* Not checked: ${part}`));
    const stderr = expect.stringMatching(new RegExp(`status is 4: ${part} .*${choice[0]}`));
    expect(await gate(command, text, '--router', router)).toMatchObject({ status: 4, stdout, stderr });
    expect(await gate(command, text, '--router', router, ...choice)).toMatchObject({ status: 0, stdout, stderr: '' });
  });

  test.each([
    [
      'an IPv6 topology that equals the standard one',
      standard.replace(/^(.*Neighbor) +(:.*\n)/gm, '$&$1 (MT-IPv6)$2'),
      0,
    ],
    [
      'a second copy that differs only in an overload bit',
      `${standard}a#show isis database detail\n${standard.replace('<>', '<DBOverload>')}`,
      4,
    ],
  ])('judges %s', async (_, text, status) => {
    expect((await gate(command, text, '--router', 'b')).status).toBe(status);
  });
});

test('no wave holds one member of a group and the only path to the other', async () => {
  const file = tempFile('e1 c1 1\nc1 c2 1\nc2 c3 1\nc3 e2 1\n', 'links.txt');
  const waves = async (...flags) =>
    (await rowsOf(['restart', 'plan', file, '--router', 'e1', '--router', 'c3', ...flags])).map(({ wave }) => wave);
  expect([await waves(), await waves('--keep-one-of', 'e1,e2')]).toEqual([
    [1, 1],
    [1, 2],
  ]);
});

test('topology names the areas that it did not read', async () => {
  const file = tempFile([0, 1].flatMap((area) => ciscoOspf({ area })).join(''), 'ospf.txt');
  expect((await bgptrace(['restart', 'topology', file])).stdout).toContain('Not read: area 1');
});

test('the page has the scope and the warnings', async () => {
  const detail = isis('junos').replace(/.*(Packet|Attributes).*\n/g, '');
  const { stdout } = await gate('check', detail, '--router', 'b', '--format', 'html', '--output', '-');
  expect(stdout).toMatch(/Not checked: the IPv6 topology.*the overload bit is not shown/);
});
