/** Where the parts of a monitor keep themselves between runs: JSON values, by section and key. */
export interface SavedState {
  load<T>(section: string): [key: string, value: T][];
  /** Undefined removes the key. */
  put(section: string, key: string, value: unknown): void;
}
