import { gzipSync } from 'node:zlib';
import Ajv from 'ajv';
import fc from 'fast-check';
import { dump, load } from 'js-yaml';
import { describe, expect, test } from 'vitest';
import { NETWORK_ALERT_KINDS } from '../../../src/features/network/alert.js';
import { JSON_SCHEMA } from '../../../src/features/network/file/keys.js';
import { networkOf, readNetworkFile } from '../../../src/features/network/file/read.js';
import { DEFAULT_THRESHOLDS } from '../../../src/features/network/network.js';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { tempFile } from '../../support/run.js';

const read = (text) => readNetworkFile(tempFile(text, 'network.yml'));

function refusalOf(text) {
  try {
    read(text);
  } catch (error) {
    expect(['bad_input', 'limit'], error.stack).toContain(error.code);
    return error.message.replace(/^.*network\.yml,? /, '');
  }
}

const WHOLE = `asns: [64500, AS1.10]
thresholds: { min_peers: 3, lost_for: 5m }
prefixes:
  - prefix: 198.51.100.0/22
    name: Zürich
    max_length: 24
    origins: [64500, 64510]
    thresholds: { after: 30s, min_visibility: 25% }
  - prefix: 2001:0DB8::/32
    announced: false
  - 192.0.2.0/24
upstreams: [64501, 1.20]
peers: 64503
customers:
  - { asn: 64510, max_prefixes: 50 }
  - 64511
ignore:
  - { kind: wrong_origin, origin: 64520, until: 2027-01-31, why: scrubbing trial }
  - { prefix: 192.0.2.0/25, neighbour: 64521, until: "2027-01-31T08:00:00Z" }
notify:
  - { to: slack, url_env: NOC_SLACK }
  - { to: email, name: night, url_env: SMTP, severity: critical, from: "BGP <bgp@example.net>", recipients: [noc@example.net] }
site: https://bgp.example.net/
`;
const HEAD = 'asns: [64500]\nprefixes:\n  - prefix: 192.0.2.0/24\n';
const SECRET = 'https://hooks.example.net/T0/s3cret';

describe('a network file', () => {
  test('gives every key its meaning, and fills in the defaults', () => {
    const asns = [64500, 65546];
    const thresholds = { ...DEFAULT_THRESHOLDS, minPeers: 3, lostFor: 300 };
    const listed = (text, more) => {
      const prefix = parsePrefix(text);
      return {
        prefix,
        text,
        maxLength: prefix.length,
        origins: asns,
        isAnnounced: true,
        thresholds,
        muted: [],
        mutesMoreSpecifics: false,
        ...more,
      };
    };
    expect(read(WHOLE).network).toEqual({
      asns,
      thresholds,
      prefixes: [
        listed('198.51.100.0/22', {
          name: 'Zürich',
          maxLength: 24,
          origins: [64500, 64510],
          thresholds: { minPeers: 3, after: 30, minVisibility: 0.25, lostFor: 300 },
        }),
        listed('2001:db8::/32', { isAnnounced: false }),
        listed('192.0.2.0/24'),
      ],
      upstreams: [64501, 65556],
      peers: [64503],
      customers: [{ asn: 64510, maxPrefixes: 50 }, { asn: 64511 }],
      ignore: [
        { kind: 'wrong_origin', origin: 64520, until: Date.UTC(2027, 1, 1) / 1000, why: 'scrubbing trial' },
        { prefix: parsePrefix('192.0.2.0/25'), neighbour: 64521, until: Date.UTC(2027, 0, 31, 8) / 1000 },
      ],
      notify: [
        { to: 'slack', name: 'slack:NOC_SLACK', urlEnv: 'NOC_SLACK', severity: 'warning' },
        {
          to: 'email',
          name: 'night',
          urlEnv: 'SMTP',
          severity: 'critical',
          mail: { from: 'BGP <bgp@example.net>', recipients: ['noc@example.net'] },
        },
      ],
      site: 'https://bgp.example.net',
    });
  });

  test('is the same however it was saved, and as an object', () => {
    const object = load(WHOLE.replace('1.20', 'AS1.20'));
    const saved = [
      `\ufeff${WHOLE.replaceAll('\n', '\r\n')}`,
      Buffer.from(`\ufeff${WHOLE}`, 'utf16le'),
      Buffer.from(WHOLE, 'latin1'),
      gzipSync(WHOLE),
      WHOLE.replaceAll(' ', '\u00a0'),
      `---\n${WHOLE}---\n`,
      JSON.stringify(object, null, '\t'),
      dump(object),
    ];
    for (const text of saved) expect(read(text)).toEqual(read(WHOLE));
    expect(networkOf(object)).toEqual(read(WHOLE));
  });

  test('may use anchors and merges, and comment out a whole list', () => {
    const text =
      'asns: 1\nignore:\n#  - { kind: leak }\nprefixes:\n- &a { prefix: 10.0.0.0/8, max_length: 16 }\n- { prefix: 11.0.0.0/8, <<: *a }';
    expect(read(text).network.prefixes.map(({ text, maxLength }) => `${text} ${maxLength}`)).toEqual([
      '10.0.0.0/8 16',
      '11.0.0.0/8 16',
    ]);
  });

  /** The schema refuses these too. */
  const WRONG_SHAPES = [
    [`${HEAD}upstream: [1]`, 'line 4: the network has no key "upstream"; did you mean upstreams?'],
    [`${HEAD}    maxLength: 24`, 'line 4: prefixes has no key "maxLength"; did you mean max_length?'],
    [`${HEAD}    constructor: 24`, 'line 4: prefixes has no key "constructor"; it takes prefix, name'],
    [`${HEAD}    max_length: /24`, 'line 4: max_length: "/24" is not a whole number of 0 or more; did you mean 24?'],
    [`${HEAD}    max_length:\npeers: 1`, 'line 4: max_length has no value'],
    [`${HEAD}    announced: maybe`, 'line 4: announced: "maybe" is neither true nor false'],
    [`${HEAD}  - name: x`, 'line 4: prefixes needs the key prefix'],
    [`${HEAD}  - 10.0.0.0`, 'line 4: prefix: 10.0.0.0 has no length'],
    [`${HEAD}peers: 1, 2`, 'line 4: peers: "1, 2" is not one AS number; did you mean [1, 2]?'],
    [`${HEAD}peers: [4294967296]`, 'line 4: peers: "4294967296" is not an AS number'],
    [`${HEAD}peers: [0]`, 'line 4: peers: AS 0 is in no route'],
    [`${HEAD}thresholds: { min_visibility: 50 }`, 'line 4: min_visibility: "50" is not a share; did you mean 50%?'],
    [`${HEAD}thresholds: { after: 30 }`, 'line 4: after: "30" is not a duration'],
    [`${HEAD}thresholds: { min_peers: 0 }`, 'line 4: min_peers: "0" is not a whole number of 1 or more'],
    [
      `${HEAD}ignore:\n  - kind: new_neighbor`,
      'line 5: kind: there is no kind of alert "new_neighbor"; did you mean new_neighbour?',
    ],
    [`${HEAD}ignore:\n  - until: 01/02/2027`, 'line 5: until: "01/02/2027" is not a time'],
    [`${HEAD}notify: [{ to: slak, url_env: A }]`, 'line 4: to: there is no service "slak"; did you mean slack?'],
    [
      `${HEAD}notify: [{ to: email, url_env: A, from: a@b, recipients: "c@d, e@f" }]`,
      'line 4: recipients: this is not one email address',
    ],
    [
      `${HEAD}notify: [{ to: email, url_env: A, from: "a@b\\nBcc: c", recipients: c@d }]`,
      'line 4: from: this is not one email address',
    ],
    [`${HEAD}site: javascript:alert(1)`, 'line 4: site goes into every alert'],
    ['asns: [1]\n', 'line 1: the network needs the key prefixes'],
    ['192.0.2.0/24\n', 'line 1: the network needs keys and values'],
  ];
  const WRONG_OTHERWISE = [
    [`${HEAD}  - 10.1.0.0/8`, 'line 4: 10.1.0.0/8 has host bits set; did you mean 10.0.0.0/8?'],
    [`${HEAD}  - 2001:db8::1/32`, 'line 4: 2001:db8::1/32 has host bits set; did you mean 2001:db8::/32?'],
    [`${HEAD}    max_length: 23`, 'line 4: max_length 23 does not fit 192.0.2.0/24; give a length from 24 to 32'],
    [`${HEAD}    max_length: 48`, 'line 4: max_length 48 does not fit'],
    [`${HEAD}  - 2001:db8::/32\n  - 2001:DB8:0::/32`, 'line 5: 2001:db8::/32 is listed twice'],
    [`${HEAD}    prefix: 10.0.0.0/8`, 'line 4: "prefix" is given twice'],
    [`${HEAD}upstreams: [1]\ncustomers:\n  - asn: AS1`, 'line 6: AS1 is in both upstreams and customers'],
    [`${HEAD}peers: [64500]`, 'line 4: AS64500 is in both asns and peers'],
    [`${HEAD}peers: [65546,\n  1.10]`, 'line 5: AS65546 is in peers twice'],
    [`${HEAD}ignore:\n  - { why: work, until: 2027-02-01 }`, 'line 5: this entry of ignore would silence every alert'],
    [`${HEAD}ignore:\n  - { kind: session_down, prefix: 10.0.0.0/8 }`, 'line 5: a session_down alert has no prefix'],
    [`${HEAD}ignore:\n  - { kind: visibility, neighbour: 1 }`, 'line 5: a visibility alert has no neighbour'],
    [`${HEAD}ignore:\n  - kind: bad_file`, 'line 5: bad_file cannot be ignored'],
    [`${HEAD}ignore:\n  - { kind: leak, from: 2027-02-02, until: 2027-02-01 }`, 'line 5: from is not before until'],
    [`${HEAD}ignore:\n  - why: noise`, 'line 5: this entry of ignore would silence every alert'],
    [`${HEAD}notify: [{ to: email, url_env: A }]`, 'line 4: email needs from and recipients'],
    [`${HEAD}notify: [{ to: slack, url_env: A, from: a@b }]`, 'line 4: from and recipients are for email'],
    [
      `${HEAD}notify:\n- { to: slack, url_env: A }\n- { to: slack, url_env: A }`,
      'line 6: the destination slack:A is listed twice',
    ],
    ['asns: [1]\nprefixes: []', 'line 2: prefixes is empty'],
    ['# nothing\n', 'line 1: it is empty'],
    ['', 'line 1: it is empty'],
    [`${HEAD}upstreams:\n`, 'line 4: the file ends after a key'],
    [`${HEAD}upstreams: [1, 2`, 'line 4: this is not YAML'],
    [`${HEAD}\tname: x`, 'line 4: this is not YAML'],
    [`${HEAD}---\npeers: 1`, 'line 5: a second YAML document'],
    [`${HEAD}peers: &a [*a]`, 'line 4: the alias "a" has no anchor'],
    [`${HEAD}peers: ${'['.repeat(9000)}`, 'line 4: this is not YAML'],
  ];

  test.each([...WRONG_SHAPES, ...WRONG_OTHERWISE].map((pair) => pair.toReversed()))('is refused: %s', (start, text) => {
    expect(refusalOf(text)?.slice(0, start.length)).toBe(start);
  });

  test('has a schema that agrees with the reader, and is the one that is shipped', async () => {
    const isValid = new Ajv({ allowUnionTypes: true }).compile(JSON_SCHEMA);
    expect(isValid(load(WHOLE)), JSON.stringify(isValid.errors)).toBe(true);
    expect(WRONG_SHAPES.filter(([text]) => isValid(load(text)))).toEqual([]);
    await expect(`${JSON.stringify(JSON_SCHEMA, null, 2)}\n`).toMatchFileSnapshot('../../../docs/network.schema.json');
  });

  test.each([
    `notify: [{ to: slack, url: "${SECRET}" }]`,
    `notify: [{ to: slack, url_env: "${SECRET}" }]`,
    'notify: [{ to: slack, url_env: hooks.example.net/s3cret }]',
    `notify: [{ to: "${SECRET}", url_env: A }]`,
    `notify: [{ to: slack, url_env: A, name: "${SECRET}" }]`,
    `notify: [{ to: slack, ${SECRET} }]`,
    `notify: [{ to: slack, url: "${SECRET} }]`,
    `notify: ${SECRET}`,
    `${SECRET}: 1`,
    'site: https://noc:s3cret@example.net',
  ])('never repeats a secret: %s', (line) => {
    expect(refusalOf(HEAD + line)).toMatch(/^line 4: (?!.*s3cret)/);
  });

  test('is refused past its limits', () => {
    const levels = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`);
    expect(refusalOf(['a0: &a0 [1]', ...levels].join('\n'))).toMatch(/^line 8: its aliases make over 2,000,000 values/);
    expect(refusalOf('- - - -\n'.repeat(200_001))).toMatch(/^has over 800,000 entries/);
    expect(refusalOf(gzipSync(Buffer.alloc(17 << 20, '#')))).toMatch(/^has over 16 MiB/);
  });

  test('that is cut or garbled anywhere is read, or refused with a line', () => {
    const junk = fc.string({ unit: fc.constantFrom(...'[]{}:-,&*!|>%?"\'# \n\ta1'), maxLength: 4 });
    fc.assert(
      fc.property(fc.nat(WHOLE.length), fc.constantFrom(0, 1, 9, WHOLE.length), junk, (at, cut, added) => {
        expect(refusalOf(WHOLE.slice(0, at) + added + WHOLE.slice(at + cut)) ?? 'line 1: read').toMatch(
          /^line \d+: [^\n]+$/,
        );
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  test('as an object is refused with the way to the mistake', () => {
    const prefixes = ['192.0.2.0/24', { prefix: '10.0.0.0/8', max_length: 7 }];
    expect(() => networkOf({ asns: [1], prefixes })).toThrow(
      'network.prefixes[1].max_length: max_length 7 does not fit',
    );
    expect(() => networkOf({ asns: [1.1], prefixes })).toThrow('network.asns[0]: asns: write asdot with its letters');
    expect(() => networkOf({ asns: new Set([1]), prefixes })).toThrow('network.asns: this must be');
    prefixes.push(prefixes);
    expect(() => networkOf({ asns: [1], prefixes })).toThrow('holds itself');
  });
});

describe("BGPalerter's prefixes.yml", () => {
  const PREFIXES = `198.51.100.0/22:
  description: Customers
  asn: [64500, 64510]
  ignoreMorespecifics: false
  ignore: false
  group: noc
  excludeMonitors: [withdrawal-detection, prefix-detectoin]
198.51.101.0/24:
  description: Lent out
  asn: 64999
  ignoreMorespecifics: true
  ignore: true
  group: noc
'2001:db8::/32':
  description: 6
  asn: 64500
  ignoreMorespecifics: true
  includeMonitors: [basic-hijack-detection, rpki-monitor]
  path:
    - { match: ".*64666.*", matchDescription: scrubbed }
`;

  test('keeps the meaning of each key, and names those that are not used', () => {
    const options =
      'options:\n  monitorASns:\n    "64500":\n      upstreams: [1, 2, 64510]\n      downstreams: [64510]\n    64499:\n      downstreams:\n';
    const { network, notices } = read(PREFIXES + options);
    expect(network).toMatchObject({
      asns: [64500, 64499],
      upstreams: [1, 2],
      customers: [{ asn: 64510 }],
      ignore: [{ kind: 'new_neighbour', origin: 64499 }],
      prefixes: [
        {
          text: '198.51.100.0/22',
          name: 'Customers',
          origins: [64500, 64510],
          maxLength: 22,
          muted: ['visibility'],
          mutesMoreSpecifics: false,
        },
        { text: '198.51.101.0/24', muted: NETWORK_ALERT_KINDS, isAnnounced: false },
        {
          text: '2001:db8::/32',
          muted: ['new_prefix', 'visibility', 'foreign_prefix', 'roa_change', 'new_neighbour', 'leak'],
          mutesMoreSpecifics: true,
        },
      ],
    });
    expect(notices.map((notice) => notice.replace(/^.*yml, /, ''))).toEqual([
      expect.stringMatching(/^line 6: group is not used.*and in 1 more place/),
      expect.stringMatching(/^line 7: the monitor "prefix-detectoin" .* did you mean prefix-detection\?/),
      expect.stringMatching(/^line 19: path is not used/),
      expect.stringMatching(/^line 14: with ignoreMorespecifics, a hijack/),
      expect.stringMatching(/^line 26: AS64499 has no upstreams/),
    ]);
  });

  test('without monitorASns takes the origins as ours, and lets them announce other space', () => {
    const { network, notices } = read(PREFIXES);
    expect(network).toMatchObject({ asns: [64500, 64510], ignore: [{ kind: 'foreign_prefix', origin: undefined }] });
    expect(notices.at(-1)).toContain('foreign_prefix is off');
  });

  test('takes our own settings under options, which BGPalerter passes over', () => {
    const { network } = read(
      `${PREFIXES}options:\n  thresholds: { min_peers: 3 }\n  notify: { to: teams, url_env: A }`,
    );
    expect(network.notify).toMatchObject([{ to: 'teams' }]);
    expect(network.prefixes[0].thresholds.minPeers).toBe(3);
    expect(refusalOf(`${PREFIXES}notify: []`)).toBe('line 21: in a file of BGPalerter, put notify under options');
  });

  test('is refused where BGPalerter would refuse it', () => {
    expect(refusalOf(`${PREFIXES}10.0.0.0/8:\n  description: x`)).toMatch(/^line 21: 10.0.0.0\/8 needs the key asn/);
    expect(refusalOf(`${PREFIXES}10.0.0/8:\n  asn: 1`)).toMatch(/^line 21: prefix: "10.0.0\/8" is not a prefix/);
  });
});
