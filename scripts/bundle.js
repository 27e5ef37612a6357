// Runs after tsc, and joins each hot entry in dist/ with all that it imports. V8 treats an import as a variable, to be
// loaded and checked at each use, while inside one module it folds constants and inlines functions unchecked.
// The command's own entry is joined so that it starts sooner.
import { readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { build } from 'rolldown';

const ENTRIES = [
  'cli/main.js',
  'runs/monitor/monitor.js',
  'runs/analyze/analyze.js',
  'runs/lanes/worker.js',
  'runs/dump/dump.js',
  'runs/history/stored-dump.js',
  'sources/bzip2/worker.js',
];

/** Error classes must exist only once, and a module that finds files by its own path must stay at that path. */
const staysApart = (path) =>
  path === resolve('dist/base/errors.js') || readFileSync(path, 'utf8').includes('import.meta');

for (const entry of ENTRIES) {
  const file = resolve('dist', entry);
  const keepApart = {
    name: 'keep-apart',
    resolveId(source, importer, { kind }) {
      if (importer === undefined) return null;
      if (!source.startsWith('.')) return { id: source, external: true };
      const path = resolve(dirname(importer), source);
      if (kind !== 'dynamic-import' && !staysApart(path)) return null;
      return { id: `./${relative(dirname(file), path).replaceAll('\\', '/')}`, external: true };
    },
  };
  await build({
    input: file,
    platform: 'node',
    plugins: [keepApart],
    makeAbsoluteExternalsRelative: false,
    optimization: { inlineConst: { mode: 'all', pass: 3 } },
    output: { file, format: 'esm' },
  });
}
