/** The families that are classified, as small integers. The low bit says IPv6. */
export const FAMILY_NAMES = ['ipv4', 'ipv6', 'ipv4-multicast', 'ipv6-multicast'] as const;
export const IPV4 = 0;
export const IPV6 = 1;
export const OTHER_FAMILY = -1;

export function familyOf(afi: number, safi: number): number {
  if ((afi !== 1 && afi !== 2) || (safi !== 1 && safi !== 2)) return OTHER_FAMILY;
  return afi - 1 + (safi - 1) * 2;
}

export function familyName(afi: number, safi: number): string {
  return FAMILY_NAMES[familyOf(afi, safi)] ?? `afi${afi}-safi${safi}`;
}

export const addressSize = (family: number): number => (family & 1 ? 16 : 4);
export const isUnicast = (family: number): boolean => family < 2;
