/** What the map's lane part sends to its reducer. The first word is the type and the flags. Path numbers are the peer's. */

/**
 * A path gets its number: then that, its family, its origin if it is unicast, its marks, and its ASes without prepending.
 * Number 1 voids all before.
 */
export const PATH = 0;
export const PATH_HEAD = 5;
/** The lowest mark. The path ends in an AS_SET or in AS 0. Bit n above it says that the nth AS from the end is prepended. */
export const HIDES_ORIGIN = 1;
/** Stands between two ASes that have no link, as where a path has an AS_SET. */
export const NO_LINK = 0;

/** A route went from one path to another: then their numbers, with 0 for none, and the AS of an OTC attribute if it has one. */
export const CHANGE = 1;
/** A dump lists a path: then its number, and how many more routes have it. */
export const LISTED_PATH = 2;
/** A dump lists the prefix with an origin: then that, how many more routes have it, and the peers' indexes. */
export const LISTED_OWNER = 3;
export const HEAD = 3;

export const TYPE_BITS = 3;
/** A record shows the new path. */
export const SHOWN = 4;
/** The route is part of its peer's first table. */
export const FIRST_TABLE = 8;
/** It is the first sight of the route, from a peer whose table is not known. */
export const MAY_BE_OLD = 16;
/** It went with its session, or was missing from a dump or a transfer. Nobody withdrew it. */
export const DROPPED = 32;
