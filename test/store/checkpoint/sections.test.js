import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CheckpointFile, writeCheckpointFile } from '../../../src/store/checkpoint/files.js';
import { encodeSections, Sections } from '../../../src/store/checkpoint/sections.js';
import { tempDir } from '../../support/data.js';

const FIELDS = {
  text: 'é',
  nothing: null,
  words: Int32Array.of(1, -2, 3).subarray(1),
  nested: [{ floats: Float64Array.of(0.5), bytes: Uint8Array.of(7), empty: new Int32Array(0) }],
};

async function written() {
  const db = join(tempDir(), 'test.db');
  await writeCheckpointFile(db, 'a.state', encodeSections([{ name: 'one', version: 2, fields: FIELDS }]));
  const read = (version) => {
    const file = new CheckpointFile(db, 'a.state');
    try {
      return new Sections(file).need('one', version);
    } finally {
      file.close();
    }
  };
  return { read, path: join(`${db}.checkpoint`, 'a.state') };
}

test('a section is read back as it was written, unless it is newer than its reader', async () => {
  const { read } = await written();
  expect(read(2)).toEqual(FIELDS);
  expect(() => read(1)).toThrow(/newer bgptrace/);
});

test('any changed byte, and any cut, is refused', async () => {
  const { read, path } = await written();
  const whole = readFileSync(path);
  // The last section's empty fields are never read.
  for (let at = 0; at < whole.length - '{}'.length; at++) {
    for (const bytes of [whole.subarray(0, at), whole.map((byte, i) => (i === at ? byte ^ 1 : byte))]) {
      writeFileSync(path, bytes);
      expect(() => read(2), `byte ${at}`).toThrow(expect.objectContaining({ code: 'bad_checkpoint' }));
    }
  }
});
