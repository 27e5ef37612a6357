/** MRT record types and subtypes (RFC 6396, RFC 8050). */
export const HEADER_BYTES = 12;

export const OLD_BGP = 5;
export const TABLE_DUMP = 12;
export const TABLE_DUMP_V2 = 13;
export const BGP4MP = 16;
export const BGP4MP_ET = 17;

export const OLD_UPDATE = 1;
export const OLD_STATE_CHANGE = 3;
export const OLD_OPEN = 5;
export const OLD_NOTIFY = 6;
export const OLD_KEEPALIVE = 7;

export const STATE_CHANGE = 0;
export const STATE_CHANGE_AS4 = 5;
export const BGP4MP_ENTRY = 2;

export interface MessageForm {
  asWidth: number;
  /** The collector sent it. */
  local: boolean;
  addPath: boolean;
}

/** The BGP4MP subtypes that hold a message. */
export const MESSAGE_FORMS: readonly (MessageForm | undefined)[] = [
  undefined,
  { asWidth: 2, local: false, addPath: false },
  undefined,
  undefined,
  { asWidth: 4, local: false, addPath: false },
  undefined,
  { asWidth: 2, local: true, addPath: false },
  { asWidth: 4, local: true, addPath: false },
  { asWidth: 2, local: false, addPath: true },
  { asWidth: 4, local: false, addPath: true },
  { asWidth: 2, local: true, addPath: true },
  { asWidth: 4, local: true, addPath: true },
];

export const PEER_INDEX_TABLE = 1;
/** The TABLE_DUMP_V2 subtype of each family, in the order of FAMILY_NAMES. */
export const RIB_SUBTYPES: readonly number[] = [2, 4, 3, 5];
export const RIB_GENERIC = 6;
/** What RFC 8050 adds to a RIB subtype. */
export const RIB_ADD_PATH = 6;

export const ESTABLISHED = 6;

export const TYPE_NAMES: Record<number, string> = {
  1: 'START',
  2: 'DIE',
  3: 'I_AM_DEAD',
  4: 'PEER_DOWN',
  [OLD_BGP]: 'BGP',
  6: 'RIP',
  7: 'IDRP',
  8: 'RIPNG',
  9: 'BGP4PLUS',
  10: 'BGP4PLUS_01',
  11: 'OSPFv2',
  [TABLE_DUMP]: 'TABLE_DUMP',
  [TABLE_DUMP_V2]: 'TABLE_DUMP_V2',
  [BGP4MP]: 'BGP4MP',
  [BGP4MP_ET]: 'BGP4MP_ET',
  32: 'ISIS',
  33: 'ISIS_ET',
  48: 'OSPFv3',
  49: 'OSPFv3_ET',
};

export const isDumpType = (type: number): boolean => type === TABLE_DUMP || type === TABLE_DUMP_V2;
export const isMessageType = (type: number): boolean => type === BGP4MP || type === BGP4MP_ET || type === OLD_BGP;
