import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const LAYERS = ['base', 'formats', 'sources', 'store', 'output', 'engine', 'query', 'features', 'runs', 'api', 'cli'];
/** Any feature may use these. */
const COMMON_FEATURES = ['history', 'side', 'map'];
/** Beyond those, only these may use another. */
const FEATURE_PAIRS = [
  'incidents rpki',
  'network incidents',
  'recovery sessions',
  'churn sessions',
  'path-filter sessions',
];

const filesIn = (folder, suffix) =>
  readdirSync(folder, { recursive: true })
    .map((file) => file.replaceAll('\\', '/'))
    .filter((file) => file.endsWith(suffix));
const files = filesIn('src', '.ts').filter((file) => file !== 'index.ts');
const text = (file) => readFileSync(`src/${file}`, 'utf8');
const layerOf = (file) => LAYERS.indexOf(file.split('/')[0]);
const featureOf = (file) => (file.startsWith('features/') ? file.split('/')[1] : undefined);
const importsOf = (file) =>
  [...text(file).matchAll(/(?:from |import\(|^import )'(\.[^']+)\.js'/gm)].map(
    ([, path]) => `${posix.join(posix.dirname(file), path)}.ts`,
  );
const imports = files.flatMap((file) => importsOf(file).map((target) => [file, target]));

test('every folder is a known layer', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

test('a folder imports only from those before it', () => {
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([file, target]) => layerOf(target) > layerOf(file))).toEqual([]);
});

test('a feature uses no other but the common ones, unless the pair is named', () => {
  const isAllowed = (user, used) =>
    !user || !used || [user, ...COMMON_FEATURES].includes(used) || FEATURE_PAIRS.includes(`${user} ${used}`);
  expect(imports.filter(([file, target]) => !isAllowed(featureOf(file), featureOf(target)))).toEqual([]);
});

test('no files import each other in a circle, not even for types', () => {
  const cleared = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    else if (!cleared.has(file)) {
      for (const target of importsOf(file)) visit(target, [...trail, file]);
      cleared.add(file);
    }
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});

test('test/ mirrors src/', () => {
  const folders = new Set(
    filesIn('test', '.test.js').map((file) => file.split('/').slice(0, -1).slice(0, 2).join('/')),
  );
  const strangers = [...folders].filter((folder) => !existsSync(`src/${folder}`));
  expect(strangers.sort()).toEqual(['fuzz', 'released']);
});

test('only the command line prints or sets the exit status', () => {
  const prints = /console\.|process\.(stdout|stderr|exit)/;
  expect(files.filter((file) => !file.startsWith('cli/') && prints.test(text(file)))).toEqual([]);
});
