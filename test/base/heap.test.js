import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Heap } from '../../src/base/heap.js';

test('items leave by their keys, and those of one key in the order that the caller gives', () => {
  const step = fc.tuple(fc.constantFrom('push', 'push', 'push', 'pop', 'replaceFirst'), fc.nat(5), fc.nat(1000));
  const property = fc.property(fc.array(step, { maxLength: 200, size: 'max' }), (steps) => {
    const heap = new Heap((a, b) => a < b);
    const sorted = [];
    for (const [call, key, item] of steps) {
      if (call !== 'push' && sorted.length === 0) continue;
      if (call === 'pop') expect(heap.pop()).toBe(sorted[0].item);
      else heap[call](key, item);
      if (call !== 'push') sorted.shift();
      if (call !== 'pop') sorted.push({ key, item });
      sorted.sort((a, b) => a.key - b.key || a.item - b.item);
      expect([heap.size, heap.firstKey]).toEqual([sorted.length, sorted[0]?.key ?? Infinity]);
    }
    expect(sorted.map(() => heap.pop())).toEqual(sorted.map(({ item }) => item));
  });
  fc.assert(property);
});
