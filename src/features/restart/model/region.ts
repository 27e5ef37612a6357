/** A set of routers that is emptied and walked in time proportional to its size. */
export class Region {
  readonly routers: Int32Array;
  readonly has: Uint8Array;
  size = 0;

  constructor(capacity: number) {
    this.routers = new Int32Array(capacity);
    this.has = new Uint8Array(capacity);
  }

  static all(size: number): Region {
    const region = new Region(size);
    region.addAll();
    return region;
  }

  add(router: number): void {
    if (this.has[router]) return;
    this.has[router] = 1;
    this.routers[this.size++] = router;
  }

  addAll(): void {
    for (let router = 0; router < this.has.length; router++) this.add(router);
  }

  clear(): void {
    while (this.size > 0) this.has[this.routers[--this.size]] = 0;
  }
}
