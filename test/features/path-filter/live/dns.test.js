import { createSocket } from 'node:dgram';
import { connect, createServer } from 'node:net';
import packets from 'dns-packet';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { parseAnchors, parseDs } from '../../../../src/features/path-filter/live/dns/dnssec.js';
import { DnsVerifier } from '../../../../src/features/path-filter/live/dns/verifier.js';
import { freePort } from '../../../support/daemons.js';
import { hasTool } from '../../../support/tools.js';
import { NameServers } from './name-servers.js';

const PEER = '192.0.2.2';
const SOURCE = '127.0.0.9';

function check(suspect, siblings, options = {}, prefix = `${suspect.split(':')[0]}/32`) {
  const settings = { zone: 'Example.', servers: [suspect, ...siblings], sources: { [PEER]: SOURCE }, ...options };
  return new DnsVerifier(settings).check({ prefix, target: suspect.split(':')[0], peerIp: PEER });
}
const finding = (verdict, reason) => ({ verdict, reason: expect.stringContaining(reason) });

/** A UDP server that does what `answer` says with each query. */
async function imitation(answer) {
  const socket = createSocket('udp4');
  socket.on('message', (bytes, from) =>
    answer(packets.decode(bytes), from, (reply) => socket.send(reply, from.port, from.address)),
  );
  await new Promise((resolve) => socket.bind(0, '127.0.0.40', resolve));
  onTestFinished(() => socket.close());
  return `127.0.0.40:${socket.address().port}`;
}

describe.skipIf(!hasTool('nsd') || !hasTool('ldns-signzone'))('the DNS verifier, against NSD', () => {
  const lab = new NameServers();
  let keys;
  let ds;
  let siblings;
  let next = 20;
  const serve = (options) => lab.serve(`127.0.0.${next++}`, options);
  beforeAll(async () => {
    keys = lab.keys('ECDSAP256SHA256');
    ds = [keys.ds];
    siblings = [await serve({ keys }), await serve({ keys })];
  });
  afterAll(() => lab.stop());

  it('passes a true server, and names its site', async () => {
    const server = await serve({ keys });
    expect(await check(server, siblings, { ds })).toEqual(finding('pass', '(site-127.0.0.'));
    expect((await check(server, siblings)).verdict).toBe('pass');
  });

  it('passes a lagging server, even with other name servers', async () => {
    const server = await serve({ keys, serial: 1, moreRecords: '@ NS old.example.' });
    expect(await check(server, siblings, { ds })).toEqual(finding('pass', 'serial 1'));
  });

  it('fails a server that signs with its own keys', async () => {
    const server = await serve({ keys: lab.keys('ECDSAP256SHA256'), serial: 3 });
    expect(await check(server, siblings, { ds })).toEqual(finding('fail', 'no key that matches the DS'));
    expect(await check(server, siblings)).toEqual(finding('fail', 'contradicts'));
  });

  it("fails a server that lists the zone's keys and signs with others", async () => {
    const moreRecords = lab.tool('cat', ...keys.names.map((name) => `${name}.key`));
    const server = await serve({ keys: lab.keys('ECDSAP256SHA256'), serial: 3, moreRecords });
    expect(await check(server, siblings, { ds })).toEqual(
      finding('fail', "DNSKEY set that is not signed by the zone's keys"),
    );
  });

  it('fails an unsigned server, an expired one and one without the zone', async () => {
    const unsigned = await serve({});
    expect(await check(unsigned, siblings, { ds })).toEqual(finding('fail', 'unsigned'));
    expect((await check(unsigned, siblings)).verdict).toBe('fail');
    const expired = await serve({ keys, signing: ['-i', '20200101', '-e', '20200201'] });
    expect(await check(expired, siblings, { ds })).toEqual(finding('fail', 'expired'));
    expect(await check(await serve({ origin: 'other.' }), siblings, { ds })).toEqual(
      finding('fail', 'not authoritative'),
    );
  });

  it('fails a silent server, which it asks from the source address and without recursion', async () => {
    const seen = [];
    const server = await imitation((query, from, reply) => {
      seen.push([from.address, query.flag_rd, query.additionals[0]?.flag_do]);
      reply(Buffer.from('no DNS'));
      reply(packets.encode({ ...query, type: 'response', id: query.id ^ 1, additionals: [] }));
    });
    expect(await check(server, siblings, { ds, timeout: 0.5 })).toEqual(finding('fail', 'does not answer'));
    expect(seen).toEqual([...Array(9).fill([SOURCE, false, true]), ...Array(3).fill([SOURCE, false, undefined])]);
    expect(await check(`127.0.0.41:${await freePort()}`, siblings, { ds })).toEqual(finding('fail', 'does not answer'));
  });

  it('does not know with too few siblings, a wrong DS, or no way to ask', async () => {
    const [server, sibling] = siblings;
    const absent = `127.0.0.41:${await freePort()}`;
    expect(await check(server, [sibling, absent], { ds })).toEqual(finding('unknown', '1 of 2 other servers'));
    expect(await check(absent, siblings, { ds }, '127.0.0.0/24')).toEqual(finding('unknown', '0 of 0'));
    expect(await check(absent, siblings, { ds: [lab.keys('ED25519').ds] })).toEqual(finding('unknown', '0 of 2'));
    expect(await check(absent, siblings, { sources: {} })).toEqual(finding('unknown', 'no source address'));
  });

  // The keys of the first do not fit in a UDP answer.
  it.each([['RSASHA256', '-b', '3072'], ['ECDSAP384SHA384'], ['ED25519']])('validates %s', async (...algorithm) => {
    const own = lab.keys(...algorithm);
    const [server, ...others] = await Promise.all([0, 1, 2].map(() => serve({ keys: own, signing: ['-A'] })));
    expect((await check(server, others, { ds: [own.ds] })).verdict).toBe('pass');
  });

  it("passes a second provider's server, with its own SOA, and with its own keys if a DS names them", async () => {
    const soa = 'ns.provider.test. dns.provider.test.';
    const [second, ...unsigned] = await Promise.all([{ soa, serial: 7 }, {}, {}].map(serve));
    expect((await check(second, unsigned)).verdict).toBe('pass');
    expect((await check(unsigned[0], [second, unsigned[1]])).verdict).toBe('pass');
    const own = lab.keys('ED25519');
    const signer = await serve({ keys: own, soa, moreRecords: '@ NS ns.provider.test.' });
    const both = { ds: [keys.ds, own.ds, `1 5 2 ${'AB'.repeat(32)}`] };
    expect((await check(signer, siblings, both)).verdict).toBe('pass');
    expect((await check(siblings[0], [signer, siblings[1]], both)).verdict).toBe('pass');
    const twin = await serve({ keys: own, moreRecords: '@ NS ns.provider.test.' });
    expect((await check(signer, [...siblings, twin])).verdict).toBe('unknown');
  });

  /** A true server behind something that may answer a query itself, or change the true answer. It has TCP too. */
  async function oddServer(behind, { instead = () => undefined, change = (bytes) => bytes }) {
    const [host, port] = behind.split(':');
    const server = await imitation((query, _from, reply) => {
      const own = instead(query);
      if (own !== undefined) return own && reply(own);
      const socket = createSocket('udp4').on('message', (bytes) => socket.close(() => reply(change(bytes))));
      socket.send(packets.encode(query), Number(port), host);
    });
    const tcp = createServer((client) =>
      client
        .on('error', () => {})
        .pipe(connect(Number(port), host))
        .pipe(client),
    );
    await new Promise((resolve) => tcp.listen(Number(server.split(':')[1]), '127.0.0.40', resolve));
    onTestFinished(() => tcp.close());
    return server;
  }
  const refusal = ({ id, questions }, rcode) => packets.encode({ type: 'response', id, flags: rcode, questions });
  const [FORMERR, SERVFAIL, NOTIMP, TC] = [1, 2, 4, 2];
  const hasEdns = (query) => query.additionals.length > 0;

  it.each([
    [12, TC],
    [17, TC],
    [40, TC],
    [60, 0],
  ])('passes a server that cuts answers at %i bytes', async (size, bit) => {
    const change = (bytes) => Buffer.from(bytes.subarray(0, size)).fill(bytes[2] | bit, 2, 3);
    expect((await check(await oddServer(siblings[0], { change }), siblings, { ds })).verdict).toBe('pass');
  });

  it.each([
    ['FORMERR to EDNS', (query) => (hasEdns(query) ? refusal(query, FORMERR) : undefined)],
    ['a bare header to EDNS', (query) => (hasEdns(query) ? refusal(query, FORMERR).subarray(0, 12) : undefined)],
    ['SERVFAIL to EDNS', (query) => (hasEdns(query) ? refusal(query, SERVFAIL) : undefined)],
    ['nothing to EDNS', (query) => (hasEdns(query) ? null : undefined)],
    ['NOTIMP to DNSKEY', (query) => (query.questions[0].type === 'DNSKEY' ? refusal(query, NOTIMP) : undefined)],
  ])('passes a server that answers %s, but only for an unsigned zone', async (_, instead) => {
    const unsigned = await Promise.all([{}, {}].map(serve));
    const timeout = 0.3;
    expect((await check(await oddServer(unsigned[0], { instead }), unsigned, { timeout })).verdict).toBe('pass');
    const signed = await oddServer(siblings[0], { instead });
    for (const anchors of [ds, []])
      expect((await check(signed, siblings, { ds: anchors, timeout })).verdict).toBe('fail');
  });

  it('keeps the signatures of a server that refuses only NSID', async () => {
    const instead = (query) => (query.additionals[0]?.options.length ? refusal(query, FORMERR) : undefined);
    expect((await check(await oddServer(siblings[0], { instead }), siblings, { ds })).verdict).toBe('pass');
  });

  it('compares the records of an unsigned zone', async () => {
    const [server, ...others] = await Promise.all([1, 2, 2].map((serial) => serve({ serial })));
    expect((await check(server, others)).verdict).toBe('pass');
    expect(await check(await serve({ moreRecords: '@ NS ns.invalid.' }), others)).toEqual(
      finding('fail', 'contradicts'),
    );
  });
});

it('reads a DS in the forms that tools print, and refuses the rest', () => {
  const digest = 'AB'.repeat(32);
  const bare = parseDs(`20326 8 2 ${digest}`);
  expect(parseDs(`.\t172800\tIN\tDS\t20326 8 2 ( ${digest.slice(0, 56)} ${digest.slice(56)} ) ; KSK`)).toEqual(bare);
  expect(() => parseDs('20326 8 2 ABCD')).toThrow(/not a DS record/);
  const unsupported = [`1 3 2 ${digest}`, `1 8 3 ${digest}`, `1 17 6 ${digest}`];
  expect(parseAnchors([...unsupported, `20326 8 2 ${digest}`])).toEqual([bare]);
  expect(parseAnchors([[...unsupported, `. IN DS 20326 8 2 (\n${digest} )\n`].join('\r\n')])).toEqual([bare]);
  expect(() => parseAnchors(unsupported)).toThrow(/no DS has a supported algorithm/);
});
