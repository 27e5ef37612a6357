/** The thresholds that the detector and the judges share. */
import { DAY, MINUTE } from '../../base/time.js';

/** After a failure, routers try paths that are seen at no other time. That is over within this time. */
export const HELD = 5 * MINUTE;
/** An origin that was first seen this long ago is a settled owner, and a change that has stayed this long looks planned. */
export const SETTLED = DAY;
/** A lost prefix may come back in another form, or from another origin, within this time. Until then it is too early to tell. */
export const OUTAGE_GRACE = MINUTE;

/** An AS that gives transit for no more neighbours than this is small. */
export const SMALL_AS = 5;
/** Fewer origins in a valley are nearly always a backup that somebody arranged. */
export const FEWEST_ORIGINS = 4;
/** So many new origins on one link are a surge, which needs no relationships to be noticed. */
export const SURGE_ORIGINS = 50;
/** A new provider brings at least this many origins or prefixes, and a fault this many victims. */
export const SEVERAL = 3;
/** An owner has vanished when no more than this share of its routes is left: some always get stuck. */
export const VANISHED_SHARE = 0.1;

const FAR_LARGER = 4;
const LEAST_SIZE = 2;

export const isFarLarger = (size: number, other: number): boolean => size >= FAR_LARGER * Math.max(other, LEAST_SIZE);
