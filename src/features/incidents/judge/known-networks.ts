/** Networks whose ordinary work looks like an incident. */
import { type Reason, reason } from '../reasons.js';
import type { Court } from './court.js';

/** RIPE RIS announces and withdraws its beacons on a schedule. */
const BEACONS = 12654;

/** They announce a customer's prefix, or carry it, while it is under attack. */
const SCRUBBERS = new Set([
  10690, // Netscout Arbor Cloud
  19324, // DOSarrest
  19551, // Imperva Incapsula
  19905, // Vercara, once Neustar
  32787, // Akamai Prolexic
  45474, // Nexusguard
  55002, // F5 Silverline
  197068, // Qrator
  198949, // Radware
  200020, // NBIP NaWas
]);

export const beaconReason = (origin: number | null, { as }: Court): Reason | false =>
  origin === BEACONS && reason('beacon', `${as(origin)} is that of the RIS beacons, which come and go on purpose.`);

export const scrubberReason = (asn: number, { as, side }: Court): Reason | false =>
  (SCRUBBERS.has(asn) || side.scrubbers.includes(asn)) &&
  reason('scrubber', `${as(asn)} is a DDoS scrubber, which takes a customer's traffic during an attack.`);
