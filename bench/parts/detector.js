// The detector's scorecard: how many planted events it finds, and what it lists on real days and for documented incidents.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { scoreDocumented } from '../detector/documented.js';
import { ownScene, scorePlanted, sharedScenes } from '../detector/planted.js';
import { scoreRealDays } from '../detector/real-days.js';

export default async function detector({ data, scratch, seed, archives, asRel, only, keep = scratch }) {
  if (archives.length > 0) return scorePlanted([ownScene(archives, asRel)], seed, keep);
  if (!data) {
    console.log('Skipped detector: set BGPTRACE_DATA, or give --archive.');
    return [];
  }
  const real = (score) => {
    const folder = join(keep, 'real');
    mkdirSync(folder, { recursive: true });
    return score(data, folder);
  };
  const wants = (section) => only.length === 0 || only.includes(section);
  return [
    ...(wants('planted') ? await scorePlanted(sharedScenes(data), seed, keep) : []),
    ...(wants('days') ? real(scoreRealDays) : []),
    ...(wants('documented') ? real(scoreDocumented) : []),
  ];
}
