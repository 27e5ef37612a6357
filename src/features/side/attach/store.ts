/** Adding and removing attachments. Call these inside a transaction. */
import { createHash } from 'node:crypto';
import { BgptraceError } from '../../../base/errors.js';
import { formatCount } from '../../../output/cells.js';
import type { Database } from '../../../store/database.js';
import { type Attachment, LASTS } from '../kinds.js';
import { refusal } from '../lines.js';
import { listAttachments, nearestOf } from '../shelf.js';
import type { Reading } from './read.js';

const ID_DIGITS = 10;
/** A file with less than this share of the records of its neighbour in time may be only a part. */
const SMALL_SHARE = 0.5;

export interface Outcome {
  attachment: Attachment;
  change: 'added' | 'redated' | 'none';
  warning?: string;
}

const digestOf = (data: Uint8Array | string): string => createHash('sha256').update(data).digest('hex');

/** Refuses what is most likely a cut copy, which would be used in place of the good one. Gives a warning if in doubt. */
function compare(reading: Reading, others: Attachment[]): string | undefined {
  const { kind, file, records, date, dateFrom, registry, objects } = reading;
  const rivals = others.filter((one) => one.registry === registry && one.objects === objects);
  const rival = nearestOf(rivals, date).at(-1);
  if (!rival || Math.abs(rival.date - date) > LASTS[kind])
    return reading.endsInLine ? `${file} ends inside a line, so it may be cut; check that it is whole` : undefined;
  const takesItsPlace = rival.date === date && kind !== 'irr';
  const sizes = `${formatCount(records)} records where ${rival.file} has ${formatCount(rival.records)}`;
  if (records < rival.records && takesItsPlace && dateFrom !== 'guess')
    throw refusal(
      `${file} has ${sizes}, with the same date, so it may be cut; if it is whole, add --remove ${rival.id}`,
    );
  if (records < rival.records && reading.endsInLine)
    throw refusal(`${file} ends inside a line, and has ${sizes}, so it may be cut; if it is whole, end its last line`);
  if (takesItsPlace) return `${file} has the same date as ${rival.file}, and is used in its place`;
  return records < SMALL_SHARE * rival.records ? `${file} has ${sizes}; check that it is whole` : undefined;
}

/** Whether a file says nothing new, where an attachment has the same content. */
function isRepeat({ kind, file, date, dateFrom }: Reading, copy: Attachment, ofKind: Attachment[]): boolean {
  if (copy.date === date) return true;
  if (dateFrom !== 'given' && copy.dateFrom === 'given' && copy.file === file) return true;
  // A file that has changed back to an earlier content is news.
  return dateFrom === 'guess' && (kind === 'irr' || nearestOf(ofKind, date).includes(copy));
}

export function storeReading(db: Database, reading: Reading): Outcome {
  const { kind, date, dateFrom, records, registry, objects, file, content } = reading;
  const digest = digestOf(content);
  const ofKind = listAttachments(db).filter((one) => one.kind === kind);
  const copies = ofKind.filter((one) => one.digest === digest);
  const repeat = copies.find((copy) => isRepeat(reading, copy, ofKind));
  if (repeat) return { attachment: repeat, change: 'none' };
  // A file that is written anew each day has the same name at many dates, and none of them is a mistake.
  const correctsDate = dateFrom === 'given' && ofKind.filter((one) => one.file === file).length === 1;
  const misdated = copies.find(
    (one) => dateFrom !== 'guess' && (one.dateFrom === 'guess' || (correctsDate && one.file === file)),
  );
  const warning = compare(
    reading,
    ofKind.filter((one) => one !== misdated),
  );
  if (misdated) db.prepare('DELETE FROM attachments WHERE id = ?').run(misdated.id);
  const id = digestOf(`${kind} ${date} ${digest}`).slice(0, ID_DIGITS);
  const attachment = { id, kind, date, dateFrom, records, registry, objects, file, digest };
  db.prepare(
    'INSERT INTO attachments VALUES (@id, @kind, @date, @dateFrom, @records, @registry, @objects, @file, @digest, @content)',
  ).run({ ...attachment, content });
  return { attachment, change: misdated ? 'redated' : 'added', warning };
}

/** Each name is an id, a kind, or a file as it was attached. */
export function removeAttachments(db: Database, names: string[]): Attachment[] {
  const all = listAttachments(db);
  const named = names.flatMap((name) => {
    const found = all.filter(({ id, kind, file }) => file === name || [id, kind].includes(name.trim().toLowerCase()));
    if (found.length > 0) return found;
    throw new BgptraceError(`${db.name} has no attachment "${name}"; \`bgptrace attach --list\` shows their ids`, {
      code: 'not_found',
    });
  });
  // So that a database can be passed on without the data that was removed from it.
  db.pragma('secure_delete = ON');
  for (const { id } of named) db.prepare('DELETE FROM attachments WHERE id = ?').run(id);
  return [...new Set(named)];
}
