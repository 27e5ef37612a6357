/** The tables that a router can report. They hold the same routes at different stages, so only one is ever read. */
export const BMP_VIEWS = ['pre-policy', 'post-policy', 'loc-rib', 'out-pre-policy', 'out-post-policy'] as const;
export type BmpView = (typeof BMP_VIEWS)[number];

export const DEFAULT_VIEW: BmpView = 'pre-policy';
