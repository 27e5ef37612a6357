import { execFile } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { tempDir } from './support/data.js';
import { analyzed, BIN, query } from './support/run.js';
import { hasTool } from './support/tools.js';

const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []))];
/** Their commands download from the archives, need the real data, or take minutes. */
const NOT_RUN = ['archives', 'cluster', 'performance', 'studies'].map((name) => `docs/${name}.md`);
const [RIB, , UPDATES] = readdirSync('fixtures/demo').map((name) => resolve('fixtures/demo', name));
const RIS_LIVE = {
  timestamp: 1600000000,
  peer: '192.0.2.1',
  peer_asn: '64500',
  host: 'rrc00',
  type: 'UPDATE',
  withdrawals: ['10.0.0.0/8'],
};

const textOf = (page) => readFileSync(page, 'utf8');
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

/** A folder in which the package is installed, and the manual's file names stand for the bundled trace. */
function workplace() {
  const cwd = tempDir();
  for (const folder of ['updates', 'node_modules']) mkdirSync(join(cwd, folder));
  copyFileSync(RIB, join(cwd, 'bview.gz'));
  for (const name of ['updates/updates.gz', 'updates.gz']) copyFileSync(UPDATES, join(cwd, name));
  symlinkSync(resolve('fixtures'), join(cwd, 'fixtures'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/bgptrace'));
  const env = { ...process.env, NO_COLOR: '1' };
  const run = async (program, ...args) => (await promisify(execFile)(program, args, { cwd, env })).stdout;
  return {
    cwd,
    sh: (code) => run('bash', '-ec', `bgptrace() { "${process.execPath}" "${BIN}" "$@"; }\n${code}`),
    js: (code) => run(process.execPath, '--input-type=module', '-e', code),
  };
}

test.each(['README.md', 'docs/network.md'])('the commands in %s print what it shows', async (page) => {
  const { cwd, sh } = workplace();
  const examples = blocksOf(page, 'console').join('').split(/^\$ /m).slice(1);
  expect(examples.length).toBeGreaterThan(1);
  if (!examples[0].startsWith('bgptrace analyze')) await analyzed('fixtures/demo', { db: join(cwd, 'bgptrace.db') });
  for (const example of examples) {
    const [command, ...output] = example.split('\n');
    expect(await sh(command), command).toBe(output.join('\n'));
  }
});

const withExamples = PAGES.slice(1).filter((page) => !NOT_RUN.includes(page) && /^```(sh|js)$/m.test(textOf(page)));

test.runIf(hasTool('bgpdump')).each(withExamples)('the examples in %s run', async (page) => {
  const { cwd, sh, js } = workplace();
  const commands = blocksOf(page, 'sh').join('');
  await sh(`echo '${JSON.stringify({ type: 'ris_message', data: RIS_LIVE })}' | gzip > ris-live.jsonl.gz`);
  if (!commands.includes('bgptrace analyze')) await analyzed('fixtures/demo', { db: join(cwd, 'bgptrace.db') });
  await expect(sh(commands)).resolves.toBeTypeOf('string');
  for (const code of blocksOf(page, 'js')) await expect(js(code)).resolves.not.toMatch(/undefined|NaN/);
});

test("each of the manual's queries gives rows", async () => {
  const { db } = await analyzed('fixtures/demo');
  const queries = PAGES.flatMap((page) => blocksOf(page, 'sql'));
  expect(queries.length).toBeGreaterThan(3);
  for (const sql of queries) expect(query(db, sql).length, sql).toBeGreaterThan(0);
});

test('links lead to files and headings that exist', () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = PAGES.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, file, anchor]) => ({
      page,
      target: file ? join(dirname(page), file) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(PAGES.length);
  expect(
    links.filter(({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor))),
  ).toEqual([]);
});

/** Those of the names that the page does not have at the start of a piece of code. */
const missingFrom = (page, names) => names.filter((name) => !new RegExp(`\`${name}(?![\\w-])`).test(textOf(page)));
const firstGroups = (text, pattern) => [...text.matchAll(pattern)].map(([, name]) => name);

test('the README links to every page', () => {
  expect(PAGES.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});

test('the list of commands has every command and every report', async () => {
  const help = await workplace().sh(
    'for group in "" recovery restart cluster network; do bgptrace $group --help; done',
  );
  const listed = (text, heading) =>
    firstGroups(text, new RegExp(`^${heading}:\\n(.*?)(?:\\n\\n|\\n(?=\\S)|$(?!\\n))`, 'gms')).flatMap((list) =>
      firstGroups(list, /^ {2}([a-z-]+)/gm),
    );
  const commands = listed(help, 'Commands').filter((name) => name !== 'help');
  const reports = listed(await workplace().sh('bgptrace report --help'), 'Reports');
  expect([...commands, ...reports]).toEqual(expect.arrayContaining(['cluster', 'budget', 'study', 'worker', 'gaps']));
  expect(missingFrom('docs/commands.md', [...commands, ...reports])).toEqual([]);
});

test("the library's page has every export", () => {
  const names = firstGroups(textOf('src/index.ts'), /(\w+)(?=,? ?\n?\}|,)/g);
  expect(names).toEqual(expect.arrayContaining(['analyze', 'Row']));
  expect(missingFrom('docs/library.md', names)).toEqual([]);
});

test("the database's page has every table and view", async () => {
  const { db } = await analyzed('fixtures/demo');
  const rows = query(db, "SELECT name FROM sqlite_schema WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%'");
  const names = rows.map(({ name }) => name);
  expect(names).toContain('suspect_routes');
  expect(missingFrom('docs/database.md', names)).toEqual([]);
});
