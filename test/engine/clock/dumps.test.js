import { describe, expect, test } from 'vitest';
import { encodeRecord, encodeTableDumpEntry } from '../../../fixtures/encode.js';
import { attributesOf, manyPrefixes } from '../../../fixtures/trace.js';
import { parseAddress, parsePrefix } from '../../../src/formats/bgp/address.js';
import { join, u32 } from '../../../src/formats/bgp/bytes.js';
import { encodeAttributes } from '../../../src/formats/bgp/encode.js';
import { analyzed } from '../../support/run.js';
import { heard, listen } from './heard.js';
import { FORMATS, PEER, steady, T } from './traces.js';

const PREFIXES = ['10.0.0.0/8', ...manyPrefixes(3)];

function tableDump(time, prefixes) {
  const peer = { address: parseAddress(PEER.ip), asn: PEER.asn };
  const block = encodeAttributes(attributesOf('64500 1'), 2);
  const entries = prefixes.map((prefix) => encodeTableDumpEntry(parsePrefix(prefix), peer, T, block));
  return join(...entries.map((entry) => encodeRecord(time, 12, 1, join(u32(0), entry))));
}

describe.each(Object.entries({ ...FORMATS, TABLE_DUMP: { ...FORMATS.MRT, dump: tableDump } }))('%s', (_, format) => {
  const { updates, dump } = format;
  /** A dump whose second half is stamped two seconds after its first. */
  function slowDump(time) {
    const rest = dump(time + 2, PREFIXES.slice(2));
    const peerTableBytes = format === FORMATS.MRT ? 12 + rest.readUInt32BE(8) : 0;
    return join(dump(time, PREFIXES.slice(0, 2)), rest.subarray(peerTableBytes));
  }

  test('a reader stops between two dumps a minute apart, and never inside one', async () => {
    const bytes = join(slowDump(T), slowDump(T + 60));
    const { reader, of, log } = await listen(bytes);
    reader.push(bytes);
    reader.end(false);
    expect(reader.drain(T + 1)).toMatchObject({ time: T + 60, isDump: true });
    expect([of('ribEntry').length, of('dumpEnd').length, log.isInDump]).toEqual([4, 1, false]);
  });

  test('each of two dumps in one file is read at its own time', async () => {
    const inputs = [join(dump(T, PREFIXES), dump(T + 1200, PREFIXES)), updates(steady(30, 60, T + 30))];
    const { query, classes } = await analyzed(inputs);
    expect(classes).toEqual({ duplicate: 30 });
    expect(query('SELECT count(DISTINCT minute) AS minutes FROM update_counts')).toEqual([{ minutes: 30 }]);
  });

  test('a dump that is cut is not whole, though the cut is reported before it is read', async () => {
    const bytes = dump(T, PREFIXES);
    const { reader, of, log } = await listen(bytes);
    reader.push(bytes);
    reader.drain(Number.POSITIVE_INFINITY);
    log.report('cut_file', bytes.length, 0, 'the compressed data ends early');
    for (const isCut of [true, false]) {
      reader.end(isCut);
      reader.drain(Number.POSITIVE_INFINITY);
    }
    log.endDump();
    expect(of('dumpEnd')).toMatchObject([{ whole: false }]);
  });

  test('dumps and the account are the same whatever the sink takes', async () => {
    const bytes = join(dump(T, PREFIXES), updates([T + 1, 0, T + 2]), dump(T + 1200, PREFIXES));
    const shared = ({ calls, log }) => [calls.filter(({ route }) => !route), log.spans, log.common];
    const none = await heard(bytes, { takes: () => false });
    expect(none.of('dumpEnd')).toMatchObject([{ whole: true }, { whole: true }]);
    expect(shared(none)).toEqual(shared(await heard(bytes)));
  });
});
