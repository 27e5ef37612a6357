import { expect, test } from 'vitest';
import { parsePathPattern } from '../../src/query/filter-values.js';

test.each([
  ['_2_', '1 2 3', true],
  ['_2_', '1 22 3', false],
  ['_(2|9)_', '1 {2,3}', true],
  ['^1 .* 3$', '1 2 3', true],
  ['_([0-9]+) \\1_', '1 2 2 3', true],
  ['_([0-9]+) \\1_', '1 2 3', false],
  // A backtracking engine would not finish this one.
  ['^([0-9]+ ?)+ 3356$', `15547 6939 15412 23930${' 135356'.repeat(12)}`, false],
])('the pattern %s on the path %s is %s', (pattern, path, matches) => {
  expect(parsePathPattern(pattern).test(path)).toBe(matches);
});
