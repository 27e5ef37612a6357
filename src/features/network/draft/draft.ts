/** A first network file, with comments for the operator who reviews it. Text from side data stands only in comments. */
import { fileURLToPath } from 'node:url';
import { BgptraceError } from '../../../base/errors.js';
import { printable } from '../../../output/cells.js';
import { wrapped } from '../../../output/text-width.js';
import { listOf, stamp } from '../../../output/words.js';
import { mapCaveats } from '../../map/watches.js';
import type { Evidence, Finding } from './evidence.js';
import { type DraftNeighbour, draftNeighbours, type Role } from './neighbours.js';
import { type Claim, type DraftPrefix, draftPrefixes } from './prefixes.js';

const SCHEMA = fileURLToPath(new URL('../../../../docs/network.schema.json', import.meta.url));
const PROSE_WIDTH = 110;
const ROLES: Role[] = ['upstreams', 'peers', 'customers'];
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
  ) {}

  asLine(asn: number, { isLeftOut, note }: Finding, indent = '  '): string {
    return commented(
      `${indent}${isLeftOut ? '# ' : ''}- ${asn}`,
      this.evidence.side.names?.get(asn),
      isLeftOut ? 'left out' : undefined,
      note,
    );
  }

  prefixLines({ text, claims, maxLength, unannounced }: DraftPrefix): string[] {
    const ours = claims.filter(({ origin }) => this.asns.includes(origin));
    const isOnlyOurs = ours.length === claims.length;
    const lines = [commented(`  - prefix: ${text}`, isOnlyOurs ? ours[0].note : undefined)];
    if (maxLength) lines.push(commented(`    max_length: ${maxLength.length}`, maxLength.note));
    if (!isOnlyOurs) lines.push('    origins:', ...claims.map((claim) => this.asLine(claim.origin, claim, '      ')));
    if (unannounced) lines.push(commented('    announced: false', unannounced));
    else if (!ours.some(({ seen }) => seen?.isNormal || seen?.isLive))
      lines.push(
        commented('    thresholds: { min_visibility: 0 }', 'it is no usual route of yours, so losing it is no alert'),
      );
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
    return ['', `${role}:`, ...own.map((one) => this.asLine(one.asn, one))];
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
  const writer = new Writer(evidence, asns);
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
