/** From this length an array has pages of its own, which the system provides only when they are written. */
const OWN_PAGES = 1 << 15;

/** The array itself if it has this length, else a longer copy. The tail is zero, and costs no memory until written. */
export function grown(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const longer = new Int32Array(Math.max(length, array.length * (array.length < OWN_PAGES ? 2 : 4), 64));
  longer.set(array);
  return longer;
}
