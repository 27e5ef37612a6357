import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { namesUnder, parseHelp } from '../../fixtures/released/help.js';
import { NAMES_TYPE, typeCheck } from '../../fixtures/released/types.js';
import * as library from '../../src/index.ts';
import { tempDir } from '../support/data.js';
import { lacking, printed, releases } from './fixtures.js';

const DECLARATIONS = fileURLToPath(new URL('../../dist/index.d.ts', import.meta.url));
const wordsOf = (command) => command.split(' ').map((word) => (word === 'DB' ? 'stopped.db' : word));

const helps = new Map();
function helpOf(command) {
  if (!helps.has(command)) helps.set(command, printed(undefined, ...wordsOf(command).slice(1), '--help'));
  return helps.get(command);
}

describe.each(releases)('what $commit promised', ({ recorded, copy }) => {
  const surface = recorded('surface.json');
  const folder = copy();

  test.each(Object.entries(surface.commands))('%s has its flags', async (command, { switches, withValue, choices }) => {
    const help = await helpOf(command);
    // An unknown command prints the help of its parent.
    expect(help).toContain(`Usage: ${command}`);
    const { flags } = parseHelp(help);
    expect(switches.filter((flag) => flags[flag]?.takesValue !== false)).toEqual([]);
    expect(withValue.filter((flag) => flags[flag]?.takesValue !== true)).toEqual([]);
    // A value that the help does not list as a choice is tried: a wrong one fails before the help is printed.
    for (const [flag, values] of Object.entries(choices)) {
      for (const value of lacking(values, flags[flag].choices))
        expect(await helpOf(`${command} ${flag} ${value}`)).toBe(help);
    }
  });

  test('report lists its reports', async () => {
    expect(lacking(surface.reports, namesUnder('Reports', await helpOf('bgptrace report')))).toEqual([]);
  });

  const expectColumns = (present, columns) =>
    expect(present.filter((column) => columns.includes(column))).toEqual(columns);

  test.each(Object.entries(surface.columns))('%s has its columns, in their order', async (command, columns) => {
    const [header] = (await printed(folder, ...wordsOf(command), '--format', 'csv')).split(/\r?\n/);
    expectColumns(header.split(','), columns);
  });

  test.each(Object.entries(surface.declaredColumns ?? {}))('%s declares its columns', async (command, columns) => {
    const declared = JSON.parse(await printed(folder, ...wordsOf(command), '--columns', '--format', 'json'));
    expectColumns(
      declared.map(({ column }) => column),
      columns,
    );
  });

  test.each(Object.entries(surface.lines))('%s prints its bgpdump lines', async (command, lines) => {
    expect(lacking(lines, (await printed(folder, ...wordsOf(command))).split('\n'))).toEqual([]);
  });

  test('the library has its functions and classes', () => {
    expect({ ...library }).toMatchObject(
      Object.fromEntries(surface.values.map((name) => [name, expect.any(Function)])),
    );
  });

  test('the library declares its exports, and the names in its types', () => {
    const { status, stdout } = typeCheck(tempDir(), DECLARATIONS, [
      `import type { ${[...surface.values, ...surface.types].join(', ')} } from 'bgptrace';`,
      NAMES_TYPE,
      ...Object.entries({ ...surface.options, ...surface.members }).map(
        ([type, names]) => `${JSON.stringify(names)} satisfies Names<${type}>[];`,
      ),
      `import { report as rowsOf } from 'bgptrace';
       rowsOf('peers', { peerAsn: 1 }).map((peer) => peer.duplicate / peer.updates) satisfies number[];
       rowsOf('timeline', { by: 'peer' })[0].peer_ip satisfies string;
       (name: ReportName, options: ReportOptions): Row[] => rowsOf(name, options);
       // @ts-expect-error
       rowsOf('timeline')[0].peer_ip;`,
    ]);
    expect(status, stdout).toBe(0);
    expect(stdout).toContain('dist/api/report.d.ts');
    expect(stdout).not.toMatch(/better-sqlite3|@types\/node/);
  });

  // A name that a function does not know is refused even when its value is undefined.
  const unset = (type) => Object.fromEntries((surface.options[type] ?? []).map((name) => [name, undefined]));

  test('the functions that make and read a database take their options', async () => {
    const db = join(tempDir(), 'new.db');
    const inputs = [join(folder, 'mrt')];
    expect(await library.analyze({ ...unset('AnalyzeOptions'), inputs, db })).toMatchObject({ inputs: 7 });
    expect(library.report('peers', { ...unset('ReportOptions'), db })).toHaveLength(8);
    expect(library.replay({ ...unset('ReplayOptions'), db })).not.toEqual([]);
    expect(await library.replayAsync({ ...unset('AsyncReplayOptions'), db })).not.toEqual([]);
    expect(library.history('203.0.113.0/24', { ...unset('HistoryOptions'), db })).not.toEqual([]);
    expect([...library.storedUpdates({ ...unset('StoredUpdatesOptions'), db })]).not.toEqual([]);
    expect(await library.incidents({ ...unset('IncidentsOptions'), db, all: true })).not.toEqual([]);
    expect(() => library.report('peers', { db, unknown: undefined })).toThrow(library.UsageError);
  });

  test('monitor and dnsVerifier take their options', async () => {
    const own = { db: join(tempDir(), 'new.db'), follow: tempDir(), signal: AbortSignal.abort() };
    await expect(library.monitor({ ...unset('MonitorOptions'), ...own })).resolves.toBeUndefined();
    // It asks no server until it is called.
    const dns = { zone: '.', servers: ['127.0.0.1', '127.0.0.2', '127.0.0.3'], sources: { '192.0.2.2': '127.0.0.1' } };
    expect(await library.dnsVerifier({ ...unset('DnsVerifierOptions'), ...dns })).toBeTypeOf('function');
  });

  test('fetchArchives takes its options', async () => {
    const server = createServer((_, response) => response.end()).listen(0, '127.0.0.1');
    onTestFinished(() => server.close());
    await once(server, 'listening');
    const urls = [`http://127.0.0.1:${server.address().port}/updates.gz`];
    const { files } = await library.fetchArchives({
      ...unset('FetchOptions'),
      urls,
      dryRun: true,
      cacheDir: tempDir(),
    });
    expect(files).toHaveLength(1);
  });
});
