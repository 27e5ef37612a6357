export interface Alarm<Owner> {
  time: number;
  /** Of two alarms for one time, the one that was set first rings first. */
  order: number;
  owner: Owner;
}

const isBefore = <Owner>(a: Alarm<Owner>, b: Alarm<Owner>): boolean =>
  a.time < b.time || (a.time === b.time && a.order < b.order);

/** A binary heap of alarms, with the earliest on top. */
export class AlarmQueue<Owner> {
  private readonly heap: Alarm<Owner>[] = [];
  private added = 0;

  get nextTime(): number {
    return this.heap.length > 0 ? this.heap[0].time : Infinity;
  }

  add(time: number, owner: Owner): Alarm<Owner> {
    const { heap } = this;
    const alarm = { time, order: this.added++, owner };
    let place = heap.length;
    while (place > 0) {
      const parent = Math.floor((place - 1) / 2);
      if (!isBefore(alarm, heap[parent])) break;
      heap[place] = heap[parent];
      place = parent;
    }
    heap[place] = alarm;
    return alarm;
  }

  /** Removes the earliest. There must be one. */
  take(): Alarm<Owner> {
    const { heap } = this;
    const [earliest] = heap;
    const last = heap.pop() as Alarm<Owner>;
    if (heap.length === 0) return earliest;
    let place = 0;
    for (let child = 1; child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && isBefore(heap[child + 1], heap[child])) child++;
      if (!isBefore(heap[child], last)) break;
      heap[place] = heap[child];
      place = child;
    }
    heap[place] = last;
    return earliest;
  }

  clear(): void {
    this.heap.length = 0;
  }
}
