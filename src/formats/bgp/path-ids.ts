/** Collectors get it wrong in both directions whether a record's prefixes have ADD-PATH ids, so the prefixes decide. */

/** What is known of how a session encodes its UPDATEs. */
export interface Encoding {
  asWidth: number;
  /** The record says that prefixes have path ids. */
  addPath: boolean;
  /**
   * What the prefixes have shown, as three groups of a bit for each family. The lowest: it has path ids although its
   * records do not say so. The others are of records that say so: it has none after all; it surely has them.
   */
  hiddenPathIds: number;
}

const DISPROVED = 4;
const PROVED = 8;

export const expectsPathIds = ({ addPath, hiddenPathIds }: Encoding, family: number): boolean =>
  addPath ? (hiddenPathIds & (1 << (DISPROVED + family))) === 0 : (hiddenPathIds & (1 << family)) !== 0;

/** For a record that says that there are path ids: whether an earlier one has settled it, either way. */
export const isSureOfPathIds = ({ hiddenPathIds }: Encoding, family: number): boolean =>
  (hiddenPathIds & ((1 << (DISPROVED + family)) | (1 << (PROVED + family)))) !== 0;

/** Call for prefixes that can be read in only one way. */
export function learnPathIds(encoding: Encoding, family: number, hasIds: boolean): void {
  const set = (bit: number, isSet: boolean): void => {
    encoding.hiddenPathIds = (encoding.hiddenPathIds & ~(1 << bit)) | (Number(isSet) << bit);
  };
  if (!encoding.addPath) set(family, hasIds);
  else {
    set(DISPROVED + family, !hasIds);
    set(PROVED + family, hasIds);
  }
}
