import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { dataPath, describeWithData } from '../../support/data.js';
import { analyzed, bgptrace, rowsOf, tempFile } from '../../support/run.js';
import { initiation, message, peer, sampleStream } from './messages.js';

const resets = ({ query }) => query("SELECT * FROM transfers WHERE kind = 'reset'").length;

it('dumps the view that is asked for', async () => {
  const file = tempFile(sampleStream('a router'), 'edge.bmp');
  expect(await rowsOf(['dump', file, '--bmp-view', 'post-policy'])).toContainEqual(
    expect.objectContaining({ collector: 'edge/post-policy', prefix: '10.0.0.0/8' }),
  );
  const refused = await bgptrace(['dump', tempFile(Buffer.concat([message(4, Buffer.alloc(20), 4)]))]);
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('BMP version 4')]);
});

it('counts no reset and no withdrawal when a recording has a second connection', async () => {
  const connection = (time, prefixes) => {
    const one = peer({ time });
    return [initiation(), one.up(), one.announce(prefixes, [64501]), one.endOfRib()];
  };
  const stream = [...connection(1.7e9, ['10.0.0.0/8', '11.0.0.0/8']), ...connection(1.7e9 + 100, ['10.0.0.0/8'])];
  const result = await analyzed([Buffer.concat(stream)]);
  expect([result.classes, resets(result)]).toEqual([{ table_exchange: 3 }, 0]);
  expect(result.query('SELECT routes FROM peers')).toEqual([{ routes: 1 }]);
});

describeWithData('analyze, on recorded BMP', () => {
  const path = (name) => dataPath(`bmp/${name}.bmp`);

  it.each(['frr-8.4.4', 'gobgp-3.10'])('%s: a reset is one reset, and a reconnection none', async (router) => {
    const [reset, reconnection] = ['reset', 'reconnect'].map((name) => readFileSync(path(`${router}-${name}`)));
    for (const stream of [reset, Buffer.concat([reset, reconnection])]) {
      const result = await analyzed([stream]);
      expect(resets(result)).toBe(1);
      expect(result.classes.duplicate_withdrawal).toBeUndefined();
    }
  });

  it('gives the same counts in several lanes', async () => {
    for (const [name, view] of [
      ['cisco-xr-7.4-vrf', 'pre-policy'],
      ['cisco-xr-24.4-loc-rib', 'loc-rib'],
    ]) {
      const counts = async (jobs) => {
        const db = tempFile('', 'lanes.db');
        await bgptrace(['analyze', path(name), '--db', db, '--jobs', jobs, '--bmp-view', view]);
        return rowsOf(['report', 'peers', '--db', db]);
      };
      const alone = await counts('1');
      expect(alone.length).toBeGreaterThan(1);
      expect(await counts('3')).toEqual(alone);
    }
  });
});
