import { expect, test } from 'vitest';
import { copyBytes, releaseRoom, SharedRooms } from '../../src/base/shared-rooms.js';

test('a room is given out again only once it is released, through any view of it', () => {
  const rooms = new SharedRooms(16, 2);
  const [first, second] = [
    copyBytes(Buffer.from('first'), rooms.take()),
    copyBytes(Buffer.from('other'), rooms.take()),
  ];
  expect(rooms.take()).toBeUndefined();
  releaseRoom(structuredClone(second));
  copyBytes(Buffer.from('third'), rooms.take());
  expect([String(first), String(second), rooms.take()]).toEqual(['first', 'third', undefined]);
});

test('bytes that lie in no room are left alone', () => {
  const bytes = new Uint8Array(8).fill(1);
  releaseRoom(bytes);
  expect(copyBytes(new Uint8Array(0), bytes)).toHaveLength(0);
  expect(bytes).toEqual(new Uint8Array(8).fill(1));
});
