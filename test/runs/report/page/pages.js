import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { Trace } from '../../../../fixtures/trace.js';
import { NOTIFICATION } from '../../../../src/formats/bgp/update.js';
import { tempDir } from '../../../support/data.js';
import { analyzed, bgptrace, tempFile } from '../../../support/run.js';

export const DEMO = fileURLToPath(new URL('../../../../fixtures/demo', import.meta.url));
export const START = Date.UTC(2023, 0, 1) / 1000;
export const PEER = { ip: '192.0.2.1', asn: 64501 };

export const MARKUP = {
  message: '</td><script>console.log(1)</script><img src=a.png> & "*b*" | [c](d)',
  file: '<img src=b.png onerror=console.log(2)>&amp;.mrt',
  collector: '<b>rrc',
};

/** A database whose shutdown message, file name and collector all hold markup. */
export async function markupDatabase() {
  const message = Buffer.from(MARKUP.message);
  const trace = new Trace()
    .announce(START, PEER, '10.0.0.0/24', '64501 64510')
    .message(START + 60, PEER, NOTIFICATION, Buffer.from([6, 2, message.length, ...message]))
    .drop(START + 60, PEER)
    .up(START + 120, PEER)
    .announce(START + 121, PEER, '10.0.0.0/24', '64501 64510');
  return (await analyzed(tempFile(trace, MARKUP.file), { collectors: [MARKUP.collector] })).db;
}

/** Writes a database's page, and gives its path. */
export async function pageOf(db, ...flags) {
  const path = join(tempDir(), 'report.html');
  const { status, stderr } = await bgptrace(['report', 'html', '--db', db, '--output', path, ...flags]);
  expect(status, stderr).toBe(0);
  return path;
}

export async function markdownOf(db, ...flags) {
  const { status, stdout, stderr } = await bgptrace(['report', 'html', '--db', db, '--format', 'markdown', ...flags]);
  expect(status, stderr).toBe(0);
  return stdout;
}
