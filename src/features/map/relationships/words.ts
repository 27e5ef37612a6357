/** What a neighbour is to an AS, in the order of a report. */
export const RELATIONSHIPS = ['provider', 'peer', 'customer', 'unknown'] as const;
export type Relationship = (typeof RELATIONSHIPS)[number];

export const CONFIDENCES = ['high', 'medium', 'low'] as const;
export type Confidence = (typeof CONFIDENCES)[number];

export const SOURCES = ['paths', 'file'] as const;

/** What the AS is to the neighbour. */
export const REVERSE = { provider: 'customer', peer: 'peer', customer: 'provider', unknown: 'unknown' } as const;
