import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Classifier } from '../dist/engine/classifier.js';
import { Collector, DEFAULT_OPTIONS } from '../dist/engine/collector.js';
import { viewOf } from '../dist/formats/bgp/bytes.js';
import { detectFormat } from '../dist/formats/detect.js';
import { InputLog } from '../dist/formats/input-log.js';
import { predecode } from '../dist/formats/mrt/predecode.js';
import { batchMemory, UpdateBatch } from '../dist/formats/update-batch.js';
import { analyze } from '../dist/runs/analyze/analyze.js';

const memory = batchMemory(1 << 12, 1 << 16, ArrayBuffer);

function batchOf(chunk) {
  const batch = new UpdateBatch(memory);
  predecode(viewOf(chunk), chunk.length, batch);
  return batch;
}

/** A classifier that adds the peer, time, prefix, origin and class of each update to a hash. */
function hashingClassifier(hash) {
  const collector = new Collector(DEFAULT_OPTIONS);
  collector.listen({
    settled({ peer, log }, from, to) {
      for (let i = from; i < to; i++)
        hash.update(`${[peer.ip, peer.asn, log.time(i), log.prefix(i), log.origin(i), log.classOf(i)]};`);
    },
  });
  return new Classifier(collector);
}

/** Reads and classifies bytes that arrive `size` at a time, with each piece decoded ahead if `inBatches`. */
export async function classify(bytes, size, inBatches = false) {
  const classifiers = new Map();
  const hash = createHash('sha256');
  const log = new InputLog('case', 'local', (name) => {
    if (!classifiers.has(name)) classifiers.set(name, hashingClassifier(hash));
    return classifiers.get(name);
  });
  const format = await detectFormat('case', bytes.subarray(0, 1 << 16), bytes.length < 1 << 16);
  const reader = format.reader(log);
  for (let at = 0; at < bytes.length; at += size) {
    const chunk = bytes.subarray(at, at + size);
    reader.push(chunk, inBatches ? batchOf(chunk) : undefined);
    reader.drain(Number.POSITIVE_INFINITY);
  }
  reader.end();
  reader.drain(Number.POSITIVE_INFINITY);
  log.endDump();
  let updates = 0;
  for (const classifier of classifiers.values()) {
    classifier.finish();
    updates += classifier.updates;
  }
  hash.update(JSON.stringify([log.damage, [...log.skipped], [...log.spans]]));
  return { updates, damage: log.damageCount, digest: hash.digest('hex') };
}

/** The whole way: from a file, through decompression and the measures, into a database. */
export async function analyzeFile(bytes, scratch) {
  const folder = mkdtempSync(join(scratch, 'case-'));
  try {
    writeFileSync(join(folder, 'input'), bytes);
    return await analyze({ inputs: [join(folder, 'input')], db: join(folder, 'case.db'), jobs: 1 });
  } finally {
    rmSync(folder, { recursive: true });
  }
}
