import { expect, test } from 'vitest';
import { sqliteFault } from '../../src/store/node-fault.js';

test('only a binding compiled for Node.js 24.19 to 24.21 is warned of', () => {
  const versions = ['20.19.0', '24.2.0', '24.18.1', '24.19.0', '24.21.1', '24.22.3'];
  expect(versions.filter((version) => sqliteFault(version, () => true))).toEqual(['24.19.0', '24.21.1']);
  expect(sqliteFault('24.21.0', () => false)).toBeUndefined();
});
