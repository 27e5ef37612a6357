import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Classifier } from '../dist/engine/classifier.js';
import { openLog } from '../dist/engine/clock/clock.js';
import { Collector, DEFAULT_OPTIONS } from '../dist/engine/collector.js';
import { detectFormat } from '../dist/formats/detect.js';
import { analyze } from '../dist/runs/analyze/analyze.js';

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

/** Reads and classifies bytes that arrive `size` at a time. */
export async function classify(bytes, size) {
  const classifiers = new Map();
  const hash = createHash('sha256');
  const log = openLog('case', 'local', (name) => {
    if (!classifiers.has(name)) classifiers.set(name, hashingClassifier(hash));
    return classifiers.get(name);
  });
  const format = await detectFormat('case', bytes.subarray(0, 1 << 16), bytes.length < 1 << 16);
  const reader = format.reader(log);
  for (let at = 0; at < bytes.length; at += size) {
    const chunk = bytes.subarray(at, at + size);
    reader.push(chunk);
    reader.drain(Number.POSITIVE_INFINITY);
  }
  reader.end(false);
  reader.drain(Number.POSITIVE_INFINITY);
  log.endDump();
  let updates = 0;
  for (const classifier of classifiers.values()) {
    classifier.finish();
    updates += classifier.updates;
  }
  hash.update(JSON.stringify([log.damage, [...log.skipped], [...log.spans], [...log.caveats].sort()]));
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
