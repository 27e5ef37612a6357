import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Classifier } from '../../../src/engine/classifier.js';
import { openLog } from '../../../src/engine/clock/clock.js';
import { Collector, DEFAULT_OPTIONS } from '../../../src/engine/collector.js';
import { FirstTables, UPDATED } from '../../../src/engine/routes/first-tables.js';
import { loadTrack, saveTrack } from '../../../src/engine/saved-track.js';
import { Track } from '../../../src/engine/track.js';
import { originAs } from '../../../src/formats/bgp/attribute-set.js';
import { ORIGIN_AS } from '../../../src/formats/bgp/canonical-form.js';
import { BmpReader } from '../../../src/formats/bmp/reader.js';
import { tempDir } from '../../support/data.js';
import { analyzed, rowsOf, tempFile } from '../../support/run.js';
import { initiation, peer, update } from './messages.js';

const T = 1_700_000_000;
const one = peer();
const at = (seconds, who = one) => who.with({ time: T + seconds });
const many = (count, first = 0) =>
  Array.from({ length: count }, (_, i) => `10.${(first + i) >> 8}.${(first + i) & 255}.0/24`);
const [V4, V6, NEWS, NEWS6] = ['198.18.0.0/22', '2001:db8::/32', '198.18.1.0/24', '2001:db8:1::/48'];
const route = (from, prefixes) => from.announce(prefixes, [64501, 64510]);
const stream = (...messages) => Buffer.concat([initiation(), ...messages.flat()]);

/** The collector after a recording, and the new routes that are no part of a first table. */
function classify(...messages) {
  const collector = new Collector(DEFAULT_OPTIONS);
  const firstTables = new FirstTables(collector);
  const news = [];
  collector.listen({
    pathChanged(track, prefix, before) {
      if (before === 0 && firstTables.whyNew(track) === UPDATED) news.push(collector.prefixes.text(prefix));
    },
  });
  const classifier = new Classifier(collector);
  const reader = new BmpReader(openLog('test', 'local', () => classifier));
  reader.push(stream(...messages));
  reader.end();
  reader.drain(Number.POSITIVE_INFINITY);
  classifier.finish();
  return { collector, news };
}

describe("news is told from a router's first table", () => {
  const other = peer({ ip: '192.0.2.3' });
  const large = [0, 1, 2, 3].map((i) => route(one, many(500, 500 * i)));
  const trickle = many(20, 5000).map((prefix, i) => route(at(30 * (i + 1)), prefix));

  it.each([
    ['after both markers', [route(one, V4), one.endOfRib(), one.endOfRib(true), route(at(600), NEWS)], [NEWS]],
    ['right after one marker', [route(one, V4), one.endOfRib(), route(one, NEWS), route(at(20), V6)], [NEWS]],
    ['in a family without a marker', [route(one, V4), one.endOfRib(), route(one, V6), route(at(60), NEWS6)], [NEWS6]],
    ['in a family without routes', [route(one, V4), one.endOfRib(), route(at(600), NEWS6)], [NEWS6]],
    ['with no marker', [route(one, V4), route(at(600), NEWS), route(at(3600), NEWS6)], [NEWS, NEWS6]],
    ['after an empty table', [one.endOfRib(), route(at(90), NEWS)], [NEWS]],
    [
      'after markers that came first',
      [one.endOfRib(), one.endOfRib(true), route(at(5), many(50)), route(at(6), V6), route(at(15), NEWS)],
      [NEWS],
    ],
    [
      'of a neighbour that comes up later',
      [
        one.endOfRib(),
        at(900, other).up(),
        at(900, other).endOfRib(),
        route(at(901, other), many(50)),
        route(at(910, other), NEWS),
      ],
      [NEWS],
    ],
    [
      'whose newer routes move the clock',
      [
        other.up(),
        route(one, V4),
        one.endOfRib(),
        ...[0, 100, 200].map((time) => route(at(time, other), many(2, time))),
        other.endOfRib(),
        route(at(300), NEWS),
      ],
      [NEWS],
    ],
    ['that is large, while new prefixes trickle in', [...large, ...trickle], many(19, 5001)],
  ])('%s', (_, messages, news) => {
    expect(classify(one.up(), messages).news).toEqual(news);
  });
});

describe('analyze, on a recording', () => {
  const resets = ({ query }) => query('SELECT down_at, downtime_seconds, source FROM resets');
  const routes = ({ query }) => query('SELECT sum(routes) AS routes FROM peers')[0].routes;
  const table = (from) => [from.up(), route(from, many(2)), from.endOfRib()];

  it('finds a hijack soon after the connection', async () => {
    const { db } = await analyzed([
      stream(one.up(), route(one, V4), one.endOfRib(), at(600).announce(NEWS, [64501, 64511])),
    ]);
    expect(await rowsOf(['incidents', '--all', '--db', db])).toMatchObject([
      { kind: 'hijack', prefix: NEWS, suspect_asn: 64511 },
    ]);
  });

  it('takes routes that follow their marker for the table, and removes only those that do not come again', async () => {
    const bird = (time, prefixes) => [one.with({ time: 0 }).up(), at(time).endOfRib(), route(at(time), prefixes)];
    const first = await analyzed([stream(bird(0, many(50)), route(at(9), NEWS))]);
    expect(first.classes).toEqual({ table_exchange: 50, new: 1 });
    for (const kept of [40, 0]) {
      const again = await analyzed([
        stream(bird(0, many(50)), initiation(), bird(100, many(kept)).slice(0, kept ? 3 : 2)),
      ]);
      expect([again.classes, routes(again)]).toEqual([{ table_exchange: 50 + kept }, kept]);
    }
  });

  it.each([
    ['at the same time', { ip: '192.0.2.3', asn: 64502 }, 10],
    ['one after the other', { ip: '192.0.2.3', routerId: 9 }, 5000],
    ['with the same neighbour', { routerId: 9 }, 10],
  ])('keeps apart two routers of one name, %s', async (_, fields, start) => {
    const recording = (from, time) =>
      stream(
        table(at(time, from)),
        [600, 1200].map((later) => route(at(time + later, from), many(1))),
      );
    const result = await analyzed([recording(one, 0), recording(peer(fields), start)]);
    expect([resets(result), routes(result)]).toEqual([[], 4]);
    expect(result.warnings.join()).toContain('its own system name');
  });

  it('dates a drop that is learned of on connecting at the start of the gap', async () => {
    const result = await analyzed([
      stream(
        table(one),
        route(at(100), NEWS),
        initiation(),
        at(111).down(2),
        at(111).statistics(),
        peer({ ip: '192.0.2.9', time: T + 111 }).up(),
        route(peer({ ip: '192.0.2.9', time: T + 111 }), V4),
        table(at(113)),
      ),
    ]);
    expect(resets(result)).toEqual([{ down_at: T + 100, downtime_seconds: 13, source: 'inferred' }]);
  });

  it('resumes an input whose times an earlier release guessed otherwise', async () => {
    const file = tempFile(stream(table(one), route(at(500), NEWS), route(at(900), V4)));
    const { db } = await analyzed([file], { end: T + 600 });
    const stored = new Sqlite(db);
    stored.exec(`UPDATE inputs SET time_checksum = 1, clock_time = ${T}, last_time = ${T}`);
    stored.close();
    expect((await analyzed([file], { db })).classes).toEqual({ table_exchange: 2, new: 2 });
  });

  it('knows the sessions in every lane when it resumes', async () => {
    const peers = [2, 3, 4, 5].map((host) => peer({ ip: `192.0.2.${host}` }));
    const later = peers.flatMap((from) => [
      at(600, from).mirror(update([NEWS], [64501])),
      at(600, from).announce(NEWS, [64500, 64501]),
    ]);
    const file = tempFile(
      Buffer.concat([initiation('edge', 'FRRouting 8.4.4'), ...peers.flatMap(table), one.raw(0), ...later]),
    );
    const db = join(tempDir(), 'resumed.db');
    await analyzed([file], { db, jobs: 3, end: T + 300 });
    const result = await analyzed([file], { db, jobs: 3 });
    expect(result.classes).toEqual({ table_exchange: 8, new: 4 });
    expect(result.query('SELECT count(*) AS places FROM damage')).toEqual([{ places: 1 }]);
  });
});

describe('a route with an empty path', () => {
  const [inside, elsewhere] = [peer({ ip: '192.0.2.10', asn: 64500 }), peer({ ip: '192.0.2.11', asn: 64499 })];
  const own = (from, prefix) => [from.up(), from.announce(prefix, []), from.endOfRib()];

  it("is of its peer's AS in every command", async () => {
    const file = tempFile(
      stream(own(inside, V4), own(elsewhere, '10.0.0.0/8'), one.up(), at(600).announce(V4, [64501, 64511])),
    );
    const { db, query } = await analyzed([file]);
    const only = ['--origin-asn', '64500'];
    for (const command of [
      ['dump', file],
      ['report', 'prefixes', '--db', db],
      ['report', 'prefixes', '--db', db, '--peer-asn', '64500'],
      ['rib', file, '--at', String(T + 1)],
    ])
      expect(await rowsOf([...command, ...only]), command.join(' ')).toMatchObject([{ prefix: V4 }]);
    expect(
      query('SELECT peers_by_origin AS origins FROM origin_conflicts').map(({ origins }) =>
        Object.keys(JSON.parse(origins)),
      ),
    ).toEqual([['64500', '64511']]);
  });

  it('gets its origin when a checkpoint of the first release is loaded', () => {
    const [track] = classify(own(inside, V4)).collector.allTracks();
    const saved = saveTrack(track);
    saved.attribute_sets[1 + ORIGIN_AS] = 0;
    const loaded = new Track(track.peer, () => {});
    loadTrack(loaded, saved, (id) => id);
    expect(originAs(loaded.pool.words, 1)).toBe(64500);
  });
});
