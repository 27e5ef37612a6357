/** The type codes of path attributes. */
export const ORIGIN = 1;
export const AS_PATH = 2;
export const NEXT_HOP = 3;
export const MED = 4;
export const LOCAL_PREF = 5;
export const ATOMIC_AGGREGATE = 6;
export const AGGREGATOR = 7;
export const COMMUNITIES = 8;
export const MP_REACH = 14;
export const MP_UNREACH = 15;
export const EXTENDED_COMMUNITIES = 16;
export const AS4_PATH = 17;
export const AS4_AGGREGATOR = 18;
export const LARGE_COMMUNITIES = 32;
export const ONLY_TO_CUSTOMER = 35;

/** The flag of an attribute whose length takes two bytes. */
export const EXTENDED_LENGTH = 0x10;
