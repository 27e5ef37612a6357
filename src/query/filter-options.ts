export type OneOrMany<T> = T | readonly T[];

/** The filters of the command line. Values in one array mean or; different filters mean and. */
export interface FilterOptions {
  collector?: OneOrMany<string>;
  peerIp?: OneOrMany<string>;
  peerAsn?: OneOrMany<number>;
  ipVersion?: 4 | 6;
  /** A prefix or an address. */
  prefix?: OneOrMany<string>;
  /** With `prefix`, its more-specifics too. */
  includeSub?: boolean;
  /** With `prefix`, its less-specifics too. */
  includeSuper?: boolean;
  originAsn?: OneOrMany<number>;
  /** A regular expression, in which `_` is a boundary, as on Cisco routers. */
  asPath?: OneOrMany<string>;
  /** Such as `3333:100`, `3333:*` or `no-export`. */
  community?: OneOrMany<string>;
  /** Epoch seconds. */
  start?: number;
  /** Epoch seconds. This second is left out. */
  end?: number;
}
