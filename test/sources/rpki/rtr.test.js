import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parsePrefix } from '../../../src/formats/bgp/address.js';
import { rtrSource } from '../../../src/sources/rpki/news.js';
import { followRtr } from '../../../src/sources/rpki/rtr/client.js';
import { RtrSession } from '../../../src/sources/rpki/rtr/session.js';
import { RpkiSet } from '../../../src/sources/rpki/set.js';
import { parseRpki } from '../../../src/sources/rpki/text.js';
import { freePort, until } from '../../support/daemons.js';
import { tempFile } from '../../support/run.js';
import { hasTool } from '../../support/tools.js';
import { scriptedCache, stayRtr } from './caches.js';
import { cacheMessages, pdu } from './messages.js';

const { answer, begin, end, announce, withdraw, aspa, oldAspa, notify, reset, error, routerKey } = cacheMessages();
const ONE = announce('192.0.2.0/24', 24, 7);

function fed(...chunks) {
  const run = { queries: [], sets: [] };
  const session = new RtrSession(2, {
    ask: (query) => run.queries.push(query.toString('hex')),
    answered: (set, timing) => Object.assign(run, { set, timing }).sets.push(set),
  });
  session.ask();
  for (const chunk of chunks) session.push(chunk);
  return run;
}

describe('a session', () => {
  test('asks for all, then for changes, and for all again after a Cache Reset', () => {
    const { queries, sets } = fed(
      answer(5, ONE, routerKey),
      notify(5),
      notify(6),
      answer(6),
      notify(7),
      reset,
      answer(7),
    );
    const [all, since] = ['0202000000000008', '020100070000000c0000000'];
    expect(queries).toEqual([all, `${since}5`, `${since}6`, all]);
    expect(sets.map((set) => set.vrpCount)).toEqual([1, 1, 0]);
    expect(sets[1]).toBe(sets[0]);
  });

  test('asks again if a notice came during the answer', () => {
    expect(fed(begin, ONE, notify(2), end(1)).queries).toHaveLength(2);
  });

  test('any changes, cut anywhere, give the set that a file of the result gives', () => {
    const prefixes = [
      '0.0.0.0/0',
      '10.0.0.0/8',
      '10.0.0.0/16',
      '10.1.0.0/16',
      '255.0.0.0/8',
      '2001:db8::/32',
      '2001::/16',
    ];
    const vrp = fc.tuple(fc.constantFrom(...prefixes), fc.constantFrom(32), fc.constantFrom(0, 1, 0xffffffff));
    const holds = (rounds, size) => {
      const held = new Map([['kept', ['192.0.2.0/24', 24, 7]]]);
      const toggle = (one) => (held.delete(`${one}`) ? withdraw(...one) : held.set(`${one}`, one) && announce(...one));
      const bytes = Buffer.concat(rounds.flatMap((round, i) => [notify(i), answer(i, ONE, ...round.map(toggle))]));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
        bytes.subarray(i * size, (i + 1) * size),
      );
      const roas = [...held.values()].map(([prefix, maxLength, asn]) => ({ prefix, maxLength, asn }));
      expect(fed(...chunks).set.toBytes()).toEqual(parseRpki(JSON.stringify({ roas }), 'f').toBytes());
    };
    const rounds = fc.array(fc.array(vrp, { maxLength: 25 }), { minLength: 1 });
    fc.assert(fc.property(rounds, fc.integer({ min: 1, max: 99 }), holds), { seed: 1, numRuns: 200 });
  });

  test('an ASPA replaces the last of its customer, and in the old layout the last of its family', () => {
    const first = answer(1, aspa(1, 2), aspa(4, 2), oldAspa(0, 5, 2), oldAspa(1, 5, 3));
    const { sets } = fed(first, notify(2), answer(2, aspa(1, 3), aspa(4), oldAspa(1, 5)));
    const providers = (set) => [1, 4, 5].map((customer) => [2, 3].filter((asn) => set.hasProvider(customer, asn)));
    expect(sets.map(providers)).toEqual([
      [[2], [2], [2, 3]],
      [[3], [], [2]],
    ]);
    expect(sets[1].hasProvider(4, 2)).toBeUndefined();
  });

  test.each([
    [end(1, 60, 900), { refresh: 60, lifetime: 900 }],
    [end(1, 0, 0), { refresh: 1, lifetime: 600 }],
    [end(1, 86_400, 7200), { refresh: 3600, lifetime: 7200 }],
    [end(1, 2 ** 32 - 1, 2 ** 32 - 1), { refresh: 86_400, lifetime: 172_800 }],
  ])("keeps the cache's times within their ranges", (last, timing) => {
    expect(fed(begin, last).timing).toEqual(timing);
  });

  test.each([
    ['does not speak RTR', [Buffer.from('HTTP/1.1 400 Bad Request\r\n')]],
    ['type 4 with 4294967295 bytes', [begin, Buffer.from('02040000ffffffff', 'hex')]],
    ['type 9 with 0 bytes', [begin, Buffer.from('0209000000000000', 'hex')]],
    ['type 99', [pdu(2, 99, 0)]],
    ['type 11, which no cache sends in version 1', [cacheMessages(1).begin, cacheMessages(1).aspa(1, 2)]],
    ['version 1 in a session of version 2', [begin, cacheMessages(1).end(1)]],
    ['outside an answer', [ONE]],
    ['an answer to no question', [answer(1), begin]],
    ['a Cache Reset in place', [reset]],
    ['session 8 in place of 7', [answer(1), notify(2), cacheMessages(2, 8).begin]],
    ['an End of Data of 12 bytes', [begin, pdu(2, 7, 7, [0, 0, 0, 1])]],
    ['impossible VRP 192.0.2.0/24 with maximum length 23', [begin, announce('192.0.2.0/24', 23, 7)]],
    ['impossible VRP 192.0.2.0/24 with maximum length 33', [begin, announce('192.0.2.0/24', 33, 7)]],
    ['impossible VRP 192.0.3.0/23', [begin, announce('192.0.3.0/23', 24, 7)]],
    ['withdrew a VRP', [answer(1, ONE, withdraw('192.0.2.0/24', 24, 8))]],
    ['withdrew an ASPA of AS1', [begin, aspa(1)]],
    ['wrong list of providers', [begin, pdu(2, 11, 256, [0, 0, 0, 1])]],
    ['wrong list of providers', [begin, oldAspa(0, 1, 2).fill(9, 11, 12)]],
    ['reports that it has no data yet ("wait [2J")', [error(2, 'wait\n\x1b[2J')]],
  ])('refuses: %s', (message, chunks) => {
    expect(() => fed(...chunks)).toThrow(message);
  });
});

function follow(address, stallTimeout) {
  const news = [];
  const stop = new AbortController();
  const running = followRtr(rtrSource(address, stallTimeout), (one) => news.push(one), stop.signal);
  onTestFinished(() => stop.abort() ?? running);
  return (index) =>
    until(
      () => `news ${index} after ${news.map(({ fault }) => fault)}`,
      () => news[index],
      20,
    );
}

describe('the client', () => {
  test.each([
    ['an error', () => cacheMessages(0).error(4)],
    ['hanging up', (socket) => socket.end()],
  ])('falls back to version 0 when a cache refuses the others by %s', async (_, refuse) => {
    const old = cacheMessages(0);
    const cache = await scriptedCache(({ version }, socket) =>
      version > 0 ? refuse(socket) : old.answer(1, old.announce('10.0.0.0/8', 8, 1)),
    );
    expect(await follow(cache.address)(0)).toMatchObject({ version: 0, lifetime: 7200 });
  });

  test('asks again when the time to refresh has come', async () => {
    const cache = await scriptedCache(({ type }) => Buffer.concat([begin, ...(type === 2 ? [ONE] : []), end(1, 1)]));
    expect(await follow(cache.address)(1)).toEqual({ lifetime: 7200, version: 2 });
  });

  test.each([
    ['closed the connection in the middle of a message', (socket) => socket.end(answer(1, ONE).subarray(0, 20))],
    ['closed the connection in the middle of its answer', (socket) => socket.end(Buffer.concat([begin, ONE]))],
    ['was silent for 1s', () => begin],
  ])('says that a cache %s', async (cause, reply) => {
    const cache = await scriptedCache((_, socket) => reply(socket));
    expect(await follow(cache.address, 1)(0)).toEqual({ fault: `the RTR cache ${cache.address} ${cause}` });
  });

  test('tells the cache of its error, and starts again with a full set', async () => {
    const replies = [answer(1, withdraw('10.0.0.0/8', 8, 1)), answer(1, ONE)];
    const cache = await scriptedCache(() => replies.shift());
    expect(RpkiSet.fromBytes((await follow(cache.address)(1)).bytes).vrpCount).toBe(1);
    expect(cache.heard.map(({ type, field }) => [type, field])).toEqual([
      [2, 0],
      [10, 6],
      [2, 0],
    ]);
  });

  test.each([
    ['rpki.example.net', 'rpki.example.net', 323],
    ['[::1]:8282', '::1', 8282],
    ['127.0.0.1:3323', '127.0.0.1', 3323],
  ])('reads the address %s', (text, host, port) => {
    expect(rtrSource(text)).toMatchObject({ host, port });
  });

  test.each(['', '8282', '::1', 'host:0', 'host:65536', 'tcp://host:323'])('refuses the address "%s"', (text) => {
    expect(() => rtrSource(text)).toThrow('--rtr needs a host and a port');
  });
});

describe.skipIf(!hasTool('stayrtr'))('StayRTR', () => {
  const json = (asn, providers) => {
    const aspas = [{ customer_asid: 5, providers }];
    const roas = ['192.0.2.0/24', '2001:db8::/32'].map((prefix) => ({ prefix, maxLength: 32, asn }));
    // Its versions read ASPAs under different names.
    return JSON.stringify({ metadata: {}, roas, aspas, provider_authorizations: { ipv4: aspas, ipv6: aspas } });
  };

  test.each([0, 1, 2])('in version %i gives its set, and then the changes', async (version) => {
    const [port, file] = [await freePort(), tempFile(json(7, [2, 3]), 'vrps.json')];
    await stayRtr(port, file, '-protocol', `${version}`);
    const news = follow(`127.0.0.1:${port}`);
    const facts = ({ bytes, version: spoken, fault }) => {
      const set = bytes && RpkiSet.fromBytes(bytes);
      const states = ['192.0.2.0/24', '2001:db8::/32'].map((prefix) => set?.originState(parsePrefix(prefix), 7));
      return fault ?? [spoken, ...states, set?.hasProvider(5, 3)];
    };
    expect(facts(await news(0))).toEqual([version, 'valid', 'valid', version === 2 ? true : undefined]);
    writeFileSync(file, json(8, [2, 4]));
    expect(facts(await news(1))).toEqual([
      version,
      'invalid_origin',
      'invalid_origin',
      version === 2 ? false : undefined,
    ]);
  });
});
