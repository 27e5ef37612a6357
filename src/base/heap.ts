/** A binary heap whose first item is the least. */
export class Heap<Item> {
  private readonly items: Item[];

  constructor(
    items: Item[],
    private readonly compare: (a: Item, b: Item) => number,
  ) {
    this.items = items.toSorted(compare);
  }

  get first(): Item | undefined {
    return this.items[0];
  }

  /** Call when the first item has grown, or with `false` to remove it. */
  settle(keep: boolean): void {
    const { items, compare } = this;
    const item = keep ? items[0] : (items.pop() as Item);
    if (items.length === 0) return;
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (child + 1 < items.length && compare(items[child + 1], items[child]) < 0) child++;
      if (compare(item, items[child]) <= 0) break;
      items[at] = items[child];
      at = child;
    }
    items[at] = item;
  }
}
