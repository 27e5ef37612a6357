/** A checkpoint is a head file, with what crosses peers, and a part for each lane, with that lane's peers. */
import type { Feature, LanePart } from '../../engine/feature.js';
import { type SavedTrack, saveTrack } from '../../engine/saved-track.js';
import type { PrefixTable } from '../../engine/tables/prefix-table.js';
import type { Track } from '../../engine/track.js';
import { CheckpointFile, writeCheckpointFile } from '../../store/checkpoint/files.js';
import { encodeSections, type Section, Sections } from '../../store/checkpoint/sections.js';
import type { Fields } from '../../store/checkpoint-fields.js';
import type { Checkpoint, SavedCollector } from './checkpoint.js';

/** Of the engine's own sections. */
const VERSION = 1;

type SavedPrefixes = { records: Int32Array };

export const headName = (stem: string): string => `${stem}.state`;
const partName = (head: string, part: number): string => head.replace(/state$/, `${part}.part`);
const peerSection = (index: number, what: string): string => `peer/${index}/${what}`;
const reducerSection = ({ name }: Feature): string => `reducer/${name}`;
const prefixSection = (prefixes: PrefixTable): Section<SavedPrefixes> => ({
  name: 'prefixes',
  version: VERSION,
  fields: { records: prefixes.allRecords() },
});

interface Place {
  database: string;
  /** The name of the head file. */
  head: string;
}

export function writeHead(
  { database, head }: Place,
  collector: SavedCollector,
  prefixes: PrefixTable,
  reducers: Map<Feature, Fields>,
): Promise<void> {
  function* sections(): Generator<Section> {
    yield { name: 'collector', version: VERSION, fields: collector };
    for (const [feature, fields] of reducers) yield { name: reducerSection(feature), version: feature.version, fields };
    yield prefixSection(prefixes);
  }
  return writeCheckpointFile(database, head, encodeSections(sections()));
}

export function writePart(
  { database, head, part }: Place & { part: number },
  tracks: Track[],
  prefixes: PrefixTable,
  parts: Map<Feature, LanePart>,
): Promise<void> {
  function* sections(): Generator<Section> {
    for (const track of tracks) {
      const { index } = track.peer;
      yield { name: peerSection(index, 'track'), version: VERSION, fields: saveTrack(track) };
      for (const [{ name, version }, lanePart] of parts) {
        const fields = lanePart.savePeer?.(track);
        if (fields) yield { name: peerSection(index, name), version, fields };
      }
    }
    yield prefixSection(prefixes);
  }
  return writeCheckpointFile(database, partName(head, part), encodeSections(sections()));
}

export function readFormat2({ database, head }: Place, headFile: CheckpointFile): Checkpoint {
  const files = [headFile];
  const sections = new Sections(headFile);
  const collector = sections.need<SavedCollector>('collector', VERSION);
  const prefixesIn = (from: Sections): Int32Array => from.need<SavedPrefixes>('prefixes', VERSION).records;
  const parts: { sections: Sections; prefixes: Int32Array }[] = [];
  const openPart = (part: number): (typeof parts)[number] => {
    const file = new CheckpointFile(database, partName(head, part));
    files.push(file);
    const opened = new Sections(file);
    return { sections: opened, prefixes: prefixesIn(opened) };
  };
  return {
    collector,
    prefixes: () => prefixesIn(sections),
    reducer: (feature) => sections.get(reducerSection(feature), feature.version),
    peer(index) {
      const number = collector.peers[index].part as number;
      parts[number] ??= openPart(number);
      const part = parts[number];
      return {
        track: part.sections.need<SavedTrack>(peerSection(index, 'track'), VERSION),
        prefixes: part.prefixes,
        feature: ({ name, version }) => part.sections.get(peerSection(index, name), version),
      };
    },
    close() {
      for (const file of files) file.close();
    },
  };
}
