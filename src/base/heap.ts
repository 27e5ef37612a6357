/** A binary heap of items, each under a number. An item may be in it several times. */
export class Heap<Item> {
  size = 0;
  /** Both keep their length when an item leaves, so that a heap that is used again and again allocates nothing. */
  private keys = new Float64Array(16);
  private readonly items: Item[] = [];

  /** `precedes` orders the items of one key. Without it, their order follows from that of the calls. */
  constructor(private readonly precedes?: (a: Item, b: Item) => boolean) {}

  /** The least key; infinite if the heap is empty. */
  get firstKey(): number {
    return this.size > 0 ? this.keys[0] : Number.POSITIVE_INFINITY;
  }

  /** The item with the least key. There must be one. */
  get first(): Item {
    return this.items[0];
  }

  push(key: number, item: Item): void {
    if (this.size === this.keys.length) this.grow();
    const { keys, items, precedes } = this;
    let at = this.size++;
    while (at > 0) {
      const parent = (at - 1) >> 1;
      if (keys[parent] <= key && !(precedes && keys[parent] === key && precedes(item, items[parent]))) break;
      keys[at] = keys[parent];
      items[at] = items[parent];
      at = parent;
    }
    keys[at] = key;
    items[at] = item;
  }

  /** Removes the first item. There must be one. */
  pop(): Item {
    const { first } = this;
    const last = --this.size;
    this.replaceFirst(this.keys[last], this.items[last]);
    return first;
  }

  /** As `pop` and then `push`, in half the time. */
  replaceFirst(key: number, item: Item): void {
    const { keys, items, precedes, size } = this;
    let at = 0;
    for (let child = 1; child < size; child = 2 * at + 1) {
      const right = child + 1;
      if (right < size) {
        if (keys[right] < keys[child]) child = right;
        else if (precedes && keys[right] === keys[child] && precedes(items[right], items[child])) child = right;
      }
      if (keys[child] >= key && !(precedes && keys[child] === key && precedes(items[child], item))) break;
      keys[at] = keys[child];
      items[at] = items[child];
      at = child;
    }
    keys[at] = key;
    items[at] = item;
  }

  clear(): void {
    this.size = 0;
    this.items.length = 0;
  }

  private grow(): void {
    const keys = new Float64Array(2 * this.size);
    keys.set(this.keys);
    this.keys = keys;
  }
}
