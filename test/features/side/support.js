import { join } from 'node:path';
import { attach } from '../../../src/api/attach.js';
import { sideDataAt } from '../../../src/features/side/side-data.js';
import { withDatabase } from '../../../src/store/database.js';
import { tempDir } from '../../support/data.js';

export const newDatabase = () => join(tempDir(), 'side.db');
export const timeOf = (day) => Date.parse(day) / 1000;

export const roasCsv = (...vrps) => `ASN,IP Prefix,Max Length\n${vrps.map((vrp) => `${vrp}\n`).join('')}`;
export const rpsl = (source, ...pairs) =>
  pairs
    .map(([prefix, asn]) => `route${prefix.includes(':') ? 6 : ''}: ${prefix}\norigin: AS${asn}\nsource: ${source}\n\n`)
    .join('');

/** The library's `attach`, with what it said. */
export async function attached(db, options) {
  const [notices, warnings] = [[], []];
  const listeners = { onNotice: (text) => notices.push(text), onWarning: (text) => warnings.push(text) };
  return { ...(await attach({ db, ...listeners, ...options })), notices, warnings };
}

export const askAt = (db, day, ask) => withDatabase(db, 'read', (open) => ask(sideDataAt(open, timeOf(day))));
