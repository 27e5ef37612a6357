import { lowerPriority, serve } from '../../base/serve.js';
import { copyBytes, SharedRooms } from '../../base/shared-rooms.js';
import { decodeBlock } from './block.js';
import type { Segment } from './segments.js';

/** Usual blocks come to a megabyte. */
const rooms = new SharedRooms(2 << 20, 8);

lowerPriority();
serve((segment: Segment) => {
  const block = decodeBlock(segment);
  const room = block && block.length <= rooms.bytes ? rooms.take() : undefined;
  return room && block ? copyBytes(block, room) : block?.slice();
});
