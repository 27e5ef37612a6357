import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { manyPrefixes, Trace } from '../../../fixtures/trace.js';
import { incidents } from '../../../src/index.js';
import { tempDir } from '../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../support/run.js';
import { DAY, episode, found, HOUR, hijacked, internet, OURS, PEERS, T0 } from './scope-world.js';

describe('what a scoped run could not see', () => {
  const PART = '198.51.101.0/24';
  const all = (trace, time, prefix, path) => {
    for (const peer of PEERS) trace.announce(time, peer, prefix, `${peer.asn} ${path}`);
    return trace;
  };
  const said = async (db, words) => {
    const { stdout, stderr } = await bgptrace([...words.split(' '), '--db', db]);
    return `${stdout} ${stderr}`.replace(/\s+/g, ' ');
  };
  const analyzing = (trace, words, db = join(tempDir(), 'new.db')) => said(db, `analyze ${tempFile(trace)} ${words}`);

  test('a tie that only other routes show makes no listed hijack', async () => {
    const trace = all(all(new Trace(), T0, OURS, '7 500'), T0, '100.64.0.0/16', '7 500 700');
    all(all(trace, T0 + 2 * DAY, PART, '8 700'), T0 + 2 * DAY + 120, '198.51.101.0/25', '7 500');
    all(trace, T0 + 2 * DAY + HOUR, '100.64.0.0/16', '7 500 700');
    const { db } = await analyzed(trace, { prefix: OURS });
    const [one] = await incidents({ db, all: true });
    expect(await said(db, 'incidents')).toContain('a real hijack may score too low');
    expect(one.reasons).toMatch(/new_origin:0 .*owner_answered:0/);
    expect(one.unlisted_because).not.toBeNull();
    expect(one.evidence).toMatch(/not check for a wider leak or for ties.*may be forged. Counts are within the scope/);
  });

  test('a link is doubted only where a table lacked it', async () => {
    const evidenceOf = async (path) => {
      const { db } = await analyzed(episode(internet(), T0 + HOUR, PART, path), { prefix: OURS });
      return (await incidents({ db, all: true }))[0].evidence;
    };
    expect(await evidenceOf('8 666')).toMatch(/came through AS8, .* may be forged.*wider leak/);
    const prefix = '203.0.113.0/24';
    const { db } = await analyzed(episode(internet(), T0 + HOUR, prefix, '8 600', '7 500'), { prefix });
    expect((await incidents({ db, all: true }))[0].evidence).not.toContain('forged');
  });

  test.each([0, 150])('the network file names the owner, among %i other prefixes', async (others) => {
    const network = tempFile(`asns: [500]\nprefixes:\n  - prefix: ${OURS}\n`, 'network.yml');
    const trace = all(new Trace(), T0, [...manyPrefixes(others, 1), '203.0.113.0/24'], '7 500');
    episode(trace, T0 + HOUR, PART, '8 666');
    const { db } = await analyzed(all(trace, T0 + 3 * HOUR, PART, '7 500'), { network });
    const rows = await incidents({ db, all: true });
    expect(rows.filter((one) => one.cause === null)).toMatchObject([
      { suspect_asn: 666, victim_asns: '500', unlisted_because: null },
    ]);
  });

  test('--map does not hide that an outage may be missed', async () => {
    const { db: map } = await analyzed(hijacked());
    const { db } = await analyzed(episode(new Trace(), T0 + DAY, OURS, '7 500'), { originAsn: 500, map });
    expect(await said(db, 'incidents')).toMatch(
      /No starting table had 2 prefixes of AS500.*--map does not show what was up/,
    );
  });

  test('an answer that is only partly in scope, or was not looked for, says so', async () => {
    const { db } = await analyzed(hijacked(), { prefix: OURS });
    expect(await said(db, 'history AS500')).toMatch(
      /the 1 of its prefixes that is in scope.*For the prefixes in scope only: Upstreams/,
    );
    expect(await said(db, 'history AS500 --view neighbours')).toContain('only the 1 prefix in scope');
    expect(await said(db, 'history 198.51.0.0/16')).toContain('The part of 198.51.0.0/16 that is in scope');
    expect(await said(db, `history ${OURS}`)).not.toContain('in scope');
    for (const words of ['report transfers', 'recovery resets'])
      expect(await said(db, words)).toContain('were not looked for');
    for (const asked of [{ asn: 700 }, { kind: 'leak' }, { kind: 'forged_path' }, { kind: 'outage' }])
      await expect(incidents({ db, ...asked })).rejects.toThrow('knows nothing of');
    for (const asn of [500, 666]) expect(await found(db, { asn, kind: 'hijack' })).toHaveLength(1);
  });

  test('analyze names what it keeps, and what it cannot', async () => {
    const db = join(tempDir(), 'as.db');
    expect(await analyzing(all(new Trace(), T0, OURS, '7 500'), '--origin-asn 500', db)).toContain(
      `For AS500, the scope is ${OURS}`,
    );
    const later = all(new Trace(), T0 + 60, [PART, '203.0.113.0/24'], '7 500');
    expect(await analyzing(later, '--origin-asn 500', db)).toContain('also show 203.0.113.0/24 from AS500');
    const words = await analyzing(
      internet(),
      `--prefix 198.51.100.9/22,192.0.2.0/24 --watch 8.8.8.8,198.51.100.1,root`,
    );
    for (const part of [
      '198.51.100.9/22 has host bits',
      'does not hold 8.8.8.8, so',
      'No route to 192.0.2.0/24,',
      '10 routes in scope',
    ])
      expect(words).toContain(part);
  });
});
