import { EMPTY_UPDATE_BYTES, MAX_MESSAGE_BYTES } from '../protocols/messages.js';

/** Bytes by the two ways of counting UPDATEs. */
export interface TwoCounts {
  /** Routes with the same attributes share UPDATEs, as routers send them. */
  packed: number;
  /** One route an UPDATE. */
  unpacked: number;
}

export function less(a: TwoCounts, b: TwoCounts): TwoCounts {
  return { packed: a.packed - b.packed, unpacked: a.unpacked - b.unpacked };
}

/** Adds up what announcing routes costs, without writing the messages. */
export class TableBytes implements TwoCounts {
  packed = 0;
  unpacked = 0;
  /** For each set of attributes, the room left in its latest UPDATE. */
  private room = new Int16Array(1024);

  /** `attributes` is a small number that stands for the route's attributes. */
  add(attributes: number, attributeBytes: number, prefixBytes: number): void {
    if (attributes >= this.room.length) {
      const larger = new Int16Array(2 * attributes);
      larger.set(this.room);
      this.room = larger;
    }
    const head = EMPTY_UPDATE_BYTES + attributeBytes;
    if (this.room[attributes] < prefixBytes) {
      this.room[attributes] = Math.max(prefixBytes, MAX_MESSAGE_BYTES - head);
      this.packed += head;
    }
    this.room[attributes] -= prefixBytes;
    this.packed += prefixBytes;
    this.unpacked += head + prefixBytes;
  }
}
