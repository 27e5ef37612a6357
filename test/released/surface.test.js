import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { namesUnder, parseHelp } from '../../fixtures/released/help.js';
import * as library from '../../src/index.ts';
import { tempDir } from '../support/data.js';
import { copyOfReleased, printed, recorded } from './fixtures.js';

const surface = recorded('surface.json');
const folder = copyOfReleased();
const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const wordsOf = (command) => command.split(' ').map((word) => (word === 'DB' ? 'stopped.db' : word));
const lacking = (released, present) => released.filter((name) => !present.includes(name));

describe('the released commands', () => {
  test.each(Object.entries(surface.commands))('%s has its flags', async (command, { switches, withValue, choices }) => {
    const help = await printed(folder, ...wordsOf(command).slice(1), '--help');
    // An unknown command prints the help of its parent.
    expect(help).toContain(`Usage: ${command}`);
    const { flags } = parseHelp(help);
    expect(switches.filter((flag) => flags[flag]?.takesValue !== false)).toEqual([]);
    expect(withValue.filter((flag) => flags[flag]?.takesValue !== true)).toEqual([]);
    // A value that the help does not list as a choice is tried: a wrong one fails before the help is printed.
    for (const [flag, values] of Object.entries(choices)) {
      for (const value of lacking(values, flags[flag].choices))
        expect(await printed(folder, ...wordsOf(command).slice(1), flag, value, '--help')).toBe(help);
    }
  });

  test('report lists its reports', async () => {
    expect(lacking(surface.reports, namesUnder('Reports', await printed(folder, 'report', '--help')))).toEqual([]);
  });

  test.each(Object.entries(surface.columns))('%s has its columns, in their order', async (command, columns) => {
    const [header] = (await printed(folder, ...wordsOf(command), '--format', 'csv')).split(/\r?\n/);
    expect(header.split(',').filter((column) => columns.includes(column))).toEqual(columns);
  });

  test.each(Object.entries(surface.lines))('%s prints its bgpdump lines', async (command, lines) => {
    expect(lacking(lines, (await printed(folder, ...wordsOf(command))).split('\n'))).toEqual([]);
  });
});

describe('the released library', () => {
  const unset = (type) => Object.fromEntries(surface.options[type].map((name) => [name, undefined]));

  test('has its functions and classes', () => {
    expect({ ...library }).toMatchObject(
      Object.fromEntries(surface.values.map((name) => [name, expect.any(Function)])),
    );
  });

  test('declares its exports, and its options in their types', () => {
    const project = tempDir();
    const source = [
      `import type { ${[...surface.values, ...surface.types].join(', ')} } from 'bgptrace';`,
      ...Object.entries(surface.options).map(
        ([type, names]) => `${JSON.stringify(names)} satisfies (keyof ${type})[];`,
      ),
      `import { report as rowsOf } from 'bgptrace';
       rowsOf('peers', { peerAsn: 1 }).map((peer) => peer.duplicate / peer.updates) satisfies number[];
       rowsOf('timeline', { by: 'peer' })[0].peer_ip satisfies string;
       (name: ReportName, options: ReportOptions): Row[] => rowsOf(name, options);
       // @ts-expect-error
       rowsOf('timeline')[0].peer_ip;`,
    ];
    const compilerOptions = {
      strict: true,
      noEmit: true,
      module: 'nodenext',
      types: [],
      paths: { bgptrace: [inRepository('dist/index.d.ts')] },
    };
    writeFileSync(join(project, 'user.mts'), source.join('\n'));
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    const tsc = inRepository('node_modules/typescript/bin/tsc');
    const { status, stdout } = spawnSync(process.execPath, [tsc, '--project', project, '--listFiles'], {
      encoding: 'utf8',
    });
    expect(status, stdout).toBe(0);
    expect(stdout).toContain('dist/api/report.d.ts');
    expect(stdout).not.toMatch(/better-sqlite3|@types\/node/);
  });

  // A name that a function does not know is refused even when its value is undefined.
  test('analyze, report and replay take their options', async () => {
    const db = join(tempDir(), 'new.db');
    const inputs = [join(folder, 'text')];
    expect(await library.analyze({ ...unset('AnalyzeOptions'), inputs, db })).toMatchObject({ inputs: 2 });
    expect(library.report('peers', { ...unset('ReportOptions'), db })).toHaveLength(2);
    expect(library.replay({ ...unset('ReplayOptions'), db })).not.toEqual([]);
    expect(() => library.report('peers', { db, unknown: undefined })).toThrow(library.UsageError);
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
