// Measures what a cut in time changes: node scripts/compare-shards.js FOLDER START CUT END
// FOLDER holds an archive's update files. The RIB dumps at START and CUT are made from the updates before them.
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { formatTime, parseTime } from '../dist/base/time.js';
import { tablesAt } from '../dist/engine/reading/tables-at.js';
import { liveAttributes } from '../dist/engine/tables/route-table.js';
import { decodeSet } from '../dist/formats/bgp/attribute-set.js';
import { encodeRibAttributes } from '../dist/formats/bgp/encode.js';
import { analyze, report } from '../dist/index.js';
import { mergeDatabases } from '../dist/runs/merge/merge.js';
import { REPORTS } from '../dist/runs/report/catalog.js';
import { encodePeerIndex, encodeRibRecord } from '../fixtures/encode.js';

const [folder, ...times] = process.argv.slice(2);
const [start, cut, end] = times.map((text) => parseTime(text));
const scratch = mkdtempSync(join(tmpdir(), 'bgptrace-compare-'));
process.on('exit', () => rmSync(scratch, { recursive: true }));

async function dumpAt(time) {
  const [collector] = (await tablesAt({ inputs: [folder] }, time - 1)).collectors.values();
  const { prefixes } = collector;
  const tracks = collector.allTracks();
  const peers = tracks.map(({ peer }) => peer);
  const records = [encodePeerIndex(time, peers)];
  for (let id = 1; id < prefixes.size; id++) {
    const family = prefixes.family(id);
    const entries = tracks.flatMap(({ table, pool }, peerIndex) => {
      const route = table.firstTo(id);
      const set = route && liveAttributes(table.held(route));
      if (!set) return [];
      return { peerIndex, learnedAt: 0, attributes: encodeRibAttributes(family, decodeSet(pool.words, set), 4) };
    });
    if (entries.length > 0) records.push(encodeRibRecord(time, id, family, prefixes.prefix(id), entries));
  }
  const path = join(scratch, `rib.${time}`);
  writeFileSync(path, Buffer.concat(records));
  return path;
}

/** As from an archive: a dump, and the update files from the one that spans it. */
async function shard(dump, from, until) {
  const name = `updates.${formatTime(from).replace(/[-:]/g, '').replace('T', '.').slice(0, 13)}`;
  const files = readdirSync(folder).sort();
  const first = files.findLastIndex((file) => file.slice(0, name.length) <= name);
  const inputs = [dump, ...files.slice(first).map((file) => join(folder, file))];
  const db = join(scratch, `${from}-${until}.db`);
  await analyze({ inputs, collectors: ['local'], start: from, end: until, db });
  return db;
}

const [first, second] = [await dumpAt(start), await dumpAt(cut)];
const [one, merged] = [await shard(first, start, end), join(scratch, 'merged.db')];
mergeDatabases(merged, [await shard(first, start, cut), await shard(second, cut, end)], console.warn);

const total = (rows, column) => rows.reduce((sum, row) => sum + row[column], 0);
function figuresOf(db) {
  const of = (name) => report(name, { db });
  const summary = of('summary');
  return {
    updates: total(summary, 'count'),
    ...Object.fromEntries(summary.map((row) => [row.class, row.count])),
    ...Object.fromEntries(['transfers', 'sessions', 'conflicts', 'spikes'].map((name) => [name, of(name).length])),
    explored: total(of('exploration'), 'explored'),
    suppressed_rfc2439: total(of('damping'), 'suppressed_rfc2439'),
  };
}
const [whole, sharded] = [one, merged].map(figuresOf);
console.table(Object.fromEntries(Object.keys(whole).map((key) => [key, { one: whole[key], shards: sharded[key] }])));
const isSame = (name) => isDeepStrictEqual(report(name, { db: one }), report(name, { db: merged }));
console.log(`The same rows in: ${Object.keys(REPORTS).filter(isSame).join(', ')}`);
