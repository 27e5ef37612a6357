import * as v from 'valibot';
import { located } from '../../base/located.js';
import { parseAsn } from '../../formats/bgp/address.js';
import { refusal } from './lines.js';

const Asn = v.union([v.number(), v.string()]);
const Aspas = v.optional(
  v.array(v.object({ customer: v.optional(Asn), customer_asid: v.optional(Asn), providers: v.array(Asn) })),
  [],
);
/** Routinator and rpki-client name the customer differently, and older rpki-client has a list for each family. */
const AspaFile = v.object({
  aspas: Aspas,
  provider_authorizations: v.optional(v.object({ ipv4: Aspas, ipv6: Aspas }), {}),
});

/** By customer AS, the providers that its ASPA names, from the JSON of a relying party. */
export function parseAspas(text: string, file: string): Map<number, Set<number>> {
  const providers = new Map<number, Set<number>>();
  if (!/^\s*\{/.test(text) || !/"(aspas|provider_authorizations)"/.test(text)) return providers;
  const parsed = v.safeParse(AspaFile, JSON.parse(text), { abortEarly: true });
  if (!parsed.success) throw refusal(`${file}: ${v.getDotPath(parsed.issues[0])} is missing or wrong`);
  const { aspas, provider_authorizations: byFamily } = parsed.output;
  located(`${file}, in an ASPA`, () => {
    for (const aspa of [...aspas, ...byFamily.ipv4, ...byFamily.ipv6]) {
      const customer = parseAsn(String(aspa.customer ?? aspa.customer_asid ?? ''));
      const known = providers.get(customer) ?? new Set<number>();
      // Routinator once wrote a family after the number, as in AS64500(v4).
      for (const provider of aspa.providers) known.add(parseAsn(String(provider).replace(/\(v[46]\)$/, '')));
      providers.set(customer, known);
    }
  });
  return providers;
}
