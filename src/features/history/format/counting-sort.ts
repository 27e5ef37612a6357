/** The items in the order of their keys, which are below `limit` and given by item. Equal keys keep their order. */
export function countingSort(items: Int32Array, keys: Int32Array, limit: number): Int32Array {
  const places = new Int32Array(limit + 1);
  for (let i = 0; i < items.length; i++) places[keys[i] + 1]++;
  if (places[keys[0] + 1] === items.length) return items;
  for (let key = 1; key < limit; key++) places[key] += places[key - 1];
  return distribute(items, keys, places);
}

/** Puts each item at the place that `places` has for its key, and moves that place on. */
export function distribute(items: Int32Array, keys: Int32Array, places: Int32Array): Int32Array {
  const sorted = new Int32Array(items.length);
  for (let i = 0; i < items.length; i++) sorted[places[keys[items[i]]]++] = items[i];
  return sorted;
}

/** 0, 1, 2 and so on. */
export function firstNumbers(count: number): Int32Array {
  const numbers = new Int32Array(count);
  for (let i = 0; i < count; i++) numbers[i] = i;
  return numbers;
}
