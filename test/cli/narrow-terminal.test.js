import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from 'vitest';
import { namesUnder } from '../../fixtures/released/help.js';
import { widthOf } from '../../src/output/text-width.js';
import { REPORTS } from '../../src/runs/report/catalog.js';
import { startArchive } from '../support/archive-server.js';
import { dataPath, describeWithData, tempDir } from '../support/data.js';
import { describeWithRedis, startRedis } from '../support/redis.js';
import { BIN, rowsOf } from '../support/run.js';
import { hasTool } from '../support/tools.js';

const WIDTH = 80;
const PARTLY_READ = 3;
const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;

/** Runs the command on a pseudo-terminal, and gives all that it printed there, on stdout and on stderr. */
function onTerminal(words) {
  const command = `stty cols ${WIDTH} rows 50; exec ${[process.execPath, BIN, ...words].map(quoted).join(' ')}`;
  return new Promise((done) => {
    execFile('script', ['-qec', command, '/dev/null'], { maxBuffer: 1 << 28 }, (error, output) => {
      // A progress bar draws its line again from the first column.
      const text = stripVTControlCharacters(output.replaceAll('\x1b[1G', '\r')).replaceAll('\r\n', '\n');
      done({ status: error?.code ?? 0, text, tooWide: text.split(/[\r\n]/).filter((line) => widthOf(line) > WIDTH) });
    });
  });
}

async function expectToFit(words) {
  const { status, text, tooWide } = await onTerminal(words);
  expect([0, PARTLY_READ], text).toContain(status);
  expect(text.trim()).not.toBe('');
  expect(tooWide, words.join(' ')).toEqual([]);
  return text;
}

const VIEWS = ['summary', 'one-path', 'peers', 'rejected', 'paths', 'verifications', 'delays', 'runs'];

/** Each is run with --db. TARGET is a prefix of the trace, and NOON and LATER are times in it. */
const QUESTIONS = [
  ...Object.keys(REPORTS).map(
    (name) => `report ${name}${REPORTS[name].options?.includes('vrpFile') ? ' --vrp-file VRPS' : ''}`,
  ),
  'report aspa --vrp-file VRPS --procedure upstream',
  'report timeline --by peer',
  'report timeline --by collector',
  'report tables --by origin --at NOON',
  'report peers --fields all',
  'report prefixes --sort duplicate_withdrawal',
  'report capabilities --columns',
  'report html --output OUTPUT',
  'incidents',
  'incidents --all',
  'incidents --all --sort start',
  'history TARGET',
  ...['visibility', 'routes', 'paths', 'updates'].map((view) => `history TARGET --view ${view}`),
  'dump --format table --limit 50',
  'rib --at NOON --diff LATER --format table --limit 50',
  'replay',
  ...VIEWS.map((view) => `replay --view ${view}`),
  'replay --view summary --admit-after 10m,1h',
  'recovery resets',
  'recovery resets --total',
  'recovery budget',
  'recovery simulations',
];

/** Each is run with the inputs. */
const READINGS = ['dump --format table --limit 50 --classify', 'rib --format table --limit 50 --at NOON'];

const GRAPH = 'fixtures/as-rel.txt';
const NETWORK = 'fixtures/restart/backbone.txt';

/** These need no database with a trace. */
const OTHERS = [
  'recovery simulate fixtures/demo --peer-asn 64501 --probability 0.01 --runs 1 --jobs 1 --db NEW',
  'cluster plan --collector rrc00 --start 2021-01-01 --duration 3d',
  `restart check ${NETWORK} --router fra --each link --explain`,
  `restart plan ${NETWORK}`,
  `restart lsps ${NETWORK} --router fra --each link`,
  `restart study ${NETWORK}`,
  'restart refresh --sessions 1000',
  `simulate --as-rel ${GRAPH} --trials 9 --attack more-specific,leak --defence none,path-filter --adopters 50%`,
  `simulate --as-rel ${GRAPH} --victim 64510 --attacker 64511 --attack exact,more-specific --explain 64500`,
];

function everyCommandFits(inputs, { TARGET, NOON, LATER }) {
  const db = join(tempDir(), 'a-study-of-some-length.db');
  const values = {
    TARGET,
    NOON,
    LATER,
    VRPS: resolve('fixtures/demo-rpki.json'),
    OUTPUT: join(tempDir(), 'page.html'),
  };
  const wordsOf = (line) => line.split(' ').map((word) => values[word] ?? word);
  beforeAll(() => expectToFit(['analyze', inputs(), '--db', db, '--watch', TARGET]));
  test.each(QUESTIONS)('%s', (line) => expectToFit([...wordsOf(line), '--db', db]));
  test('incidents ID', async () => {
    const [{ id }] = await rowsOf(['incidents', '--all', '--db', db]);
    await expectToFit(['incidents', id, '--db', db]);
  });
  test('merge', () => expectToFit(['merge', join(tempDir(), 'merged.db'), db]));
  test.each(READINGS)('%s', (line) => expectToFit([...wordsOf(line), inputs()]));
}

describe.skipIf(!hasTool('script'))(`no line is wider than a terminal of ${WIDTH} columns`, () => {
  test('in any help', async () => {
    const visit = async (words) => {
      const commands = namesUnder('Commands', await expectToFit([...words, '--help'])).filter(
        (name) => name !== 'help',
      );
      let count = 1;
      for (const name of commands) count += await visit([...words, name]);
      return count;
    };
    expect(await visit([])).toBeGreaterThan(10);
  });

  test.each([
    'report gaps --prefix 10.0.0.0/8 --db nowhere/at/all/in/this/folder/or/any/other.db',
    'report a-report-that-does-not-exist',
  ])('in the error of %s', async (line) =>
    expect(await onTerminal(line.split(' '))).toMatchObject({ text: expect.stringContaining('error'), tooWide: [] }),
  );

  test.each(OTHERS)('%s', (line) => expectToFit(line.replace('NEW', join(tempDir(), 'new.db')).split(' ')));

  test('fetch', async () => {
    const path = '/rrc00/2008.02/updates.20080201.0003.gz';
    const { url } = await startArchive({ [path]: gzipSync('') });
    await expectToFit(['fetch', url + path, '--cache-dir', tempDir()]);
  });

  describeWithRedis('with Redis', () => {
    test('cluster status', async () => expectToFit(['cluster', 'status', '--redis', (await startRedis()).url]));
  });

  describe('on the bundled trace', () => {
    everyCommandFits(() => resolve('fixtures/demo'), {
      TARGET: '193.0.14.0/24',
      NOON: '2024-03-05T03:00',
      LATER: '2024-03-05T04:10',
    });
  });

  describeWithData('on real data', () => {
    everyCommandFits(() => dataPath('ris-rrc04-2021'), {
      TARGET: '2a0f:9400:8027::/48',
      NOON: '2021-01-01T06:00',
      LATER: '2021-01-01T07:00',
    });
  });
});
