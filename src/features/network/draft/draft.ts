/** A first network file, with comments for the operator who reviews it. Text from side data stands only in comments. */
import { fileURLToPath } from 'node:url';
import { BgptraceError } from '../../../base/errors.js';
import { counted, printable } from '../../../output/cells.js';
import { wrapped } from '../../../output/text-width.js';
import { listOf, stamp } from '../../../output/words.js';
import { mapCaveats } from '../../map/watches.js';
import type { Evidence, Finding } from './evidence.js';
import { draftLimits } from './limits.js';
import { type DraftNeighbour, draftNeighbours, type Role } from './neighbours.js';
import { type Claim, type DraftPrefix, draftPrefixes } from './prefixes.js';

const SCHEMA = fileURLToPath(new URL('../../../../docs/network.schema.json', import.meta.url));
const PROSE_WIDTH = 110;
const ROLES: Role[] = ['upstreams', 'peers', 'customers'];
const UNLIMITED = `  # Where max_prefixes is missing, no table showed the count, and a leak by that customer is mostly unwatched.
  # Take the limit from your router, and write { asn: NUMBER, max_prefixes: LIMIT }.`;
const NOTIFY = `# Where alerts go. Put the URL in the environment variable, and try it with \`bgptrace network test\`.
# notify:
#   - { to: slack, url_env: NOC_SLACK, severity: warning }`;

export interface Draft {
  text: string;
  prefixes: number;
  neighbours: number;
  leftOut: number;
}

/** Some YAML readers also end a line at these. */
const oneLine = (text: string): string => printable(text).replace(/[\u2028\u2029\ufffe\uffff]/g, ' ');

function commented(line: string, ...notes: (string | undefined)[]): string {
  const comment = notes.filter(Boolean).join(': ');
  return comment ? `${line}  # ${oneLine(comment)}` : line;
}

const prose = (text: string): string[] => wrapped(oneLine(text), PROSE_WIDTH).map((line) => `# ${line}`);

function heading({ query, start, end, side, rpki }: Evidence): string[] {
  const without = side.has('rpki')
    ? 'The ROAs are not used, since they are from another time.'
    : 'No ROAs are attached.';
  return [
    `# yaml-language-server: $schema=${oneLine(SCHEMA)}`,
    ...prose(
      `Drafted from the routes of ${stamp(start, 16)} to ${stamp(end, 16)} UTC. It says what was usual, which need not be right: a hijack ` +
        'that is older than these routes looks usual too. Read every line, above all those with "guess" or "left out".',
    ),
    ...[...mapCaveats(query), ...(rpki ? [] : [`${without} Space that you do not announce is missing.`])].flatMap(
      prose,
    ),
  ];
}

class Writer {
  constructor(
    private readonly evidence: Evidence,
    private readonly asns: number[],
    private readonly customers: number[],
  ) {}

  asLine(asn: number, { isLeftOut, note }: Finding, indent = '  '): string {
    return commented(
      `${indent}${isLeftOut ? '# ' : ''}- ${asn}`,
      this.evidence.side.names?.get(asn),
      isLeftOut ? 'left out' : undefined,
      note,
    );
  }

  prefixLines({ text, claims, maxLength, unannounced, dispensable }: DraftPrefix): string[] {
    const ours = claims.filter(({ origin }) => this.asns.includes(origin));
    const isOnlyOurs = ours.length === claims.length;
    const lines = [commented(`  - prefix: ${text}`, isOnlyOurs ? ours[0].note : undefined)];
    if (maxLength) lines.push(commented(`    max_length: ${maxLength}`, 'as its ROA'));
    if (!isOnlyOurs) lines.push('    origins:', ...claims.map((claim) => this.asLine(claim.origin, claim, '      ')));
    if (ours.length === 0 && claims.some(({ origin }) => this.customers.includes(origin)))
      lines.push(...this.asns.map((asn) => commented(`      - ${asn}`, 'you may announce it for your customer')));
    if (unannounced) lines.push(commented('    announced: false', unannounced));
    else if (dispensable)
      lines.push(commented('    thresholds: { min_visibility: 0 }', `${dispensable}, so losing it is no alert`));
    return lines;
  }

  leftOutLine({ text, origin, note }: Claim): string {
    return commented(
      `  # - { prefix: "${text}", origins: [${origin}] }`,
      this.evidence.side.names?.get(origin),
      'left out',
      note,
    );
  }

  roleLines(role: Role, neighbours: DraftNeighbour[]): string[] {
    const own = neighbours.filter((one) => one.role === role);
    if (own.length === 0) return [];
    return [
      '',
      `${role}:`,
      ...(role === 'customers' ? this.customerLines(own) : own.map((one) => this.asLine(one.asn, one))),
    ];
  }

  private customerLines(neighbours: DraftNeighbour[]): string[] {
    const limits = draftLimits(this.evidence, this.asns, this.customers);
    const lines = neighbours.map((one) => {
      const limit = limits.get(one.asn);
      if (!limit) return this.asLine(one.asn, one);
      return commented(
        `  - { asn: ${one.asn}, max_prefixes: ${limit.maxPrefixes} }`,
        this.evidence.side.names?.get(one.asn),
        [`it has ${counted(limit.count, 'prefix', 'prefixes')} with its customers`, one.note]
          .filter(Boolean)
          .join('; '),
      );
    });
    return limits.size < this.customers.length ? [UNLIMITED, ...lines] : lines;
  }
}

export function draftNetwork(evidence: Evidence, asns: number[]): Draft {
  const neighbours = draftNeighbours(evidence, asns);
  const kept = new Set(neighbours.filter(({ isLeftOut }) => !isLeftOut).map(({ asn }) => asn));
  const { listed, leftOut } = draftPrefixes(evidence, asns, kept);
  if (listed.length === 0) {
    const example = leftOut[0] ? ` (${leftOut[0].text} is left out: ${leftOut[0].note})` : '';
    throw new BgptraceError(
      `${evidence.query.db.name} has no usual route and no ROA of ${listOf(asns.map((asn) => `AS${asn}`))}${example}; ` +
        'check the number, or analyse a time that begins with a RIB dump',
      { code: 'not_found' },
    );
  }
  const customers = neighbours.filter(({ asn, role }) => role === 'customers' && kept.has(asn)).map(({ asn }) => asn);
  const writer = new Writer(evidence, asns, customers);
  const isSeen = (asn: number): boolean => listed.some(({ claims }) => claims.some(({ origin }) => origin === asn));
  const lines = [
    ...heading(evidence),
    '',
    'asns:',
    ...asns.map((asn) =>
      writer.asLine(asn, { isLeftOut: false, note: isSeen(asn) ? undefined : 'check: no prefix of it was found' }),
    ),
    '',
    'prefixes:',
    ...listed.flatMap((entry) => writer.prefixLines(entry)),
    ...leftOut.map((claim) => writer.leftOutLine(claim)),
    ...ROLES.flatMap((role) => writer.roleLines(role, neighbours)),
    '',
    NOTIFY,
  ];
  return {
    text: `${lines.join('\n')}\n`,
    prefixes: listed.length,
    neighbours: kept.size,
    leftOut: leftOut.length + neighbours.length - kept.size,
  };
}
