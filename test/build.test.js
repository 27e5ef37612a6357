import { mkdirSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { buildIfStale } from '../scripts/build.js';
import { tempDir } from './support/data.js';

/** A built checkout, whose compiler copies each source. */
function checkout() {
  const root = tempDir();
  const at = (name) => join(root, name);
  const write = (name, text = '') => {
    mkdirSync(dirname(at(name)), { recursive: true });
    writeFileSync(at(name), text);
  };
  const compile = vi.fn(() => {
    for (const name of readdirSync(at('src'), { recursive: true }).filter((each) => each.endsWith('.ts')))
      for (const ending of ['.js', '.d.ts'])
        write(`dist/${name.replace('.ts', ending)}`, readFileSync(at(`src/${name}`)));
  });
  write('src/kept.ts', 'old');
  write('src/folder/gone.ts');
  buildIfStale(root, compile);
  function isRebuilt() {
    compile.mockClear();
    buildIfStale(root, compile);
    return compile.mock.calls.length > 0;
  }
  return { at, write, compile, isRebuilt };
}

test.each([
  ['a source is new', ({ write }) => write('src/new.ts')],
  [
    'a source has changed, and has an old time',
    ({ write, at }) => {
      write('src/kept.ts', 'new');
      utimesSync(at('src/kept.ts'), 0, 0);
    },
  ],
  ["the compiler's settings have changed", ({ write }) => write('tsconfig.json', '{}')],
  ['something else has written to dist/', ({ at }) => utimesSync(at('dist/kept.js'), 0, 0)],
  ['a built file is missing', ({ at }) => rmSync(at('dist/kept.js'))],
  ['there is no dist/', ({ at }) => rmSync(at('dist'), { recursive: true })],
])('dist/ is built again, once, when %s', (_, change) => {
  const built = checkout();
  expect(built.isRebuilt()).toBe(false);
  change(built);
  expect([built.isRebuilt(), built.isRebuilt()]).toEqual([true, false]);
});

test('what was built from a source that is gone is removed', () => {
  const { at, isRebuilt } = checkout();
  rmSync(at('src/folder'), { recursive: true });
  expect(isRebuilt()).toBe(true);
  expect(readdirSync(at('dist')).sort()).toEqual(['.stamp', 'kept.d.ts', 'kept.js']);
});

test('a build that failed is not taken for a fresh one, even when the change is undone', () => {
  const { write, compile, isRebuilt } = checkout();
  write('src/kept.ts', 'broken');
  compile.mockImplementationOnce(() => expect.fail('cannot compile'));
  expect(isRebuilt).toThrow('cannot compile');
  write('src/kept.ts', 'old');
  expect(isRebuilt()).toBe(true);
});
